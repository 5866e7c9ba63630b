/* The table of refactorings, which drives the command line and the language server. */
#include "refactor/refactor.h"

extern const Command refactor_add_param;
extern const Command refactor_complete;
extern const Command refactor_delete;
extern const Command refactor_extract_file;
extern const Command refactor_extract_function;
extern const Command refactor_extract_macro;
extern const Command refactor_extract_variable;
extern const Command refactor_from_pointer;
extern const Command refactor_group;
extern const Command refactor_guard;
extern const Command refactor_hoist;
extern const Command refactor_inline;
extern const Command refactor_inline_file;
extern const Command refactor_move_to_struct;
extern const Command refactor_narrow_scope;
extern const Command refactor_remove_config;
extern const Command refactor_remove_include;
extern const Command refactor_remove_param;
extern const Command refactor_rename;
extern const Command refactor_reorder_params;
extern const Command refactor_simplify;
extern const Command refactor_to_pointer;
extern const Command refactor_widen_scope;

/* clang-format off */
const Command *const refactorings[] = {
	&refactor_add_param,
	&refactor_complete,
	&refactor_delete,
	&refactor_extract_file,
	&refactor_extract_function,
	&refactor_extract_macro,
	&refactor_extract_variable,
	&refactor_from_pointer,
	&refactor_group,
	&refactor_guard,
	&refactor_hoist,
	&refactor_inline,
	&refactor_inline_file,
	&refactor_move_to_struct,
	&refactor_narrow_scope,
	&refactor_remove_config,
	&refactor_remove_include,
	&refactor_remove_param,
	&refactor_rename,
	&refactor_reorder_params,
	&refactor_simplify,
	&refactor_to_pointer,
	&refactor_widen_scope,
	NULL,
};
/* clang-format on */
