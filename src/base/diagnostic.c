#include "base/diagnostic.h"

Diagnostic *diagnose(Diagnostics *list, Severity severity, Site site, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *text = string_vformat(pattern, arguments);
	va_end(arguments);
	vec_push(list, (Diagnostic){.severity = severity, .site = site, .text = text});
	return &vec_last(list);
}

size_t diagnostics_count(const Diagnostics *list, Severity severity)
{
	size_t count = 0;
	vec_each (diagnostic, list)
		count += diagnostic->severity == severity;
	return count;
}
