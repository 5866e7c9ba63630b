#include "refactor/sequel.h"

Refactoring *sequel_start(Refactoring *r)
{
	Repo *repo = r->patch.files.count ? repo_after(r) : r->repo;
	return refactoring_new(repo, (StringVec){0}, (OptionVec){0}, NEW(Diagnostics));
}

Site sequel_origin(const Refactoring *r, Site site)
{
	return site.file && patch_file(&r->patch, site.file) ? patch_origin(&r->patch, site) : site;
}

bool sequel_finish(Refactoring *r, const Refactoring *sequel)
{
	vec_each (each, sequel->diagnostics) {
		Diagnostic diagnostic = *each;
		diagnostic.site = sequel_origin(r, each->site);
		diagnostic.call = sequel_origin(r, each->call);
		vec_push(r->diagnostics, diagnostic);
	}
	if (sequel->status != STATUS_DONE)
		r->status = sequel->status;
	else if (sequel->patch.files.count)
		r->patch = patch_compose(&r->patch, &sequel->patch);
	return r->status == STATUS_DONE;
}
