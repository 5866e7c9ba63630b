/* Statements and labels, and the text that is bound without being compiled: dropped arguments and
 * what does not parse. */
#include "repo/binder.h"

void use_label(Binder *b, Node *name, Cond cond, Role role)
{
	if (!name || (cond = cond_and(cond, name->cond)) == COND_FALSE)
		return;
	if (node_is_list(name)) {
		each_child (child, name)
			use_label(b, *child, cond, role);
		return;
	}
	const Token *token = token_of_node(b, name);
	const Local *local = locals_find(&b->labels, token_text(token));
	while (local && !cond_overlaps(local->cond, cond))
		local = locals_outer(&b->labels, local);
	if (b->function)
		vec_push(&b->function->labels,
		         (LabelUse){name, *token, cond, local ? local->item : NULL, role, b->flags});
}

static void record_label(Binder *b, const LabelUse *use, const Declaration *label, Cond cond,
                         Certainty certainty)
{
	uint16_t flags = b->flags;
	b->flags = use->flags;
	Occurrence occurrence = occurrence_of(b, label, cond, use->role, certainty);
	b->flags = flags;
	occurrence.kind = KIND_LABEL;
	if (use->role == ROLE_DEFINITION)
		occurrence.link = use->local ? use->local->site : token_site(b->function->key);
	record_occurrence(b->recorder, &use->token, occurrence);
	if (label && b->annotates)
		annotate(b, use->name, types_one(&b->types, cond, label), NULL, use->role);
}

static const Declaration *label_of(Binder *b, const Token *token)
{
	Declaration *label = slab_alloc(&b->types.slab, sizeof *label);
	*label = (Declaration){token_text(token),
	                       lexeme_site(token->lexeme),
	                       b->function ? b->function->written : NULL,
	                       type_intern(&b->types, (Type){.kind = TYPE_UNKNOWN}),
	                       KIND_LABEL,
	                       0};
	return label;
}

static void bind_label_use(Binder *b, const Locals *defined, const LabelUse *use)
{
	Cond left = use->cond;
	const LabelUse *elsewhere = NULL;
	for (const Local *local = locals_find(defined, token_text(&use->token)); local;
	     local = locals_outer(defined, local)) {
		const LabelUse *definition = local->item;
		if (definition->local != use->local)
			continue;
		elsewhere = definition;
		if (cond_overlaps(definition->cond, use->cond))
			record_label(b, use, label_of(b, &definition->token),
			             cond_and(definition->cond, use->cond), BOUND);
		left = cond_minus(left, definition->cond);
	}
	if (left == use->cond && !elsewhere &&
	    b->function->outer) { /* a nested function may jump out */
		vec_push(&b->function->outer->labels, *use);
		return;
	}
	if (left == use->cond)
		record_label(b, use, elsewhere ? label_of(b, &elsewhere->token) : NULL, left,
		             elsewhere ? IMPLIED : UNBOUND);
	if (!use->flags)
		report(b, PROBLEM_UNDECLARED, &use->token, left, "the label '%s' is not defined", NO_SITE);
}

/* A label may be used before it is defined, so all are bound at the end of the function. */
void finish_labels(Binder *b)
{
	Locals *defined = &b->defined_labels;
	vec_each (use, &b->function->labels) {
		if (use->role != ROLE_DEFINITION)
			continue;
		const Name *name = token_text(&use->token);
		for (const Local *local = locals_find(defined, name); local;
		     local = locals_outer(defined, local)) {
			const LabelUse *old = local->item;
			if (old->local == use->local)
				report(b, PROBLEM_REDEFINED, &use->token, cond_and(old->cond, use->cond),
				       "the label '%s' is defined twice", lexeme_site(old->token.lexeme));
		}
		locals_add(defined, name, use->cond, use);
		record_label(b, use, label_of(b, &use->token), use->cond, BOUND);
	}
	vec_each (use, &b->function->labels)
		if (use->role != ROLE_DEFINITION)
			bind_label_use(b, defined, use);
	locals_cut(defined, 0);
	b->function->labels.count = 0;
}

static void declare_local_labels(Binder *b, const Node *list, Cond cond)
{
	each_child (child, list) {
		const Token *token = token_of_node(b, *child);
		const Declaration *label = label_of(b, token);
		Cond own = cond_and(cond, (*child)->cond);
		locals_add(&b->labels, label->name, own, label);
		record_occurrence(b->recorder, token,
		                  occurrence_of(b, label, own, ROLE_DECLARATION, BOUND));
	}
}

/* What an identifier would be by the token before it and the scope around it. */
static void guess_name(Binder *b, const Token *token, TokenKind before, Cond cond,
                       Certainty certainty)
{
	Occurrence occurrence =
		occurrence_of(b, NULL, cond, ROLE_READ, certainty == IMPLIED ? UNBOUND : certainty);
	bool elsewhere;
	const Alternatives *visible = NULL;
	if (before == T_DOT || before == T_ARROW) {
		occurrence.kind = KIND_FIELD;
	} else if (before == T_STRUCT || before == T_UNION || before == T_ENUM) {
		occurrence = occurrence_of(b, NULL, cond, ROLE_READ, certainty);
		occurrence.kind = KIND_TAG;
		visible = lookup_local_tag(b, token_text(token), cond);
	} else {
		visible = lookup(b, token_text(token), cond, &elsewhere);
		occurrence.owner = b->record ? b->record->owner : b->function ? b->function->written : NULL;
	}
	alternatives_each (each, visible)
		record_occurrence(b->recorder, token,
		                  occurrence_of(b, each->item, each->cond, ROLE_READ, certainty));
	if (!visible)
		record_occurrence(b->recorder, token, occurrence);
}

static void guess_names(Binder *b, uint32_t first, uint32_t end, Cond cond, Certainty certainty)
{
	TokenKind before = T_END;
	for (uint32_t i = first; i < end; i++) {
		const Token *token = &b->tokens->items[i];
		Cond own = cond_and(token->cond, cond);
		if (own == COND_FALSE)
			continue;
		if (token->kind == T_IDENTIFIER)
			guess_name(b, token, before, own, certainty);
		else if (token->kind == T_SHARED)
			bind_shared(b, token_shared(token), own, ROLE_READ);
		before = token->kind;
	}
}

static const char *opaque_reason(const Node *node, const Token *at)
{
	if (node->op == OPAQUE_TOO_DEEP)
		return string_format("constructs nest past the limit of %d", PARSER_DEPTH_LIMIT);
	if (node->op == OPAQUE_TOO_VARIED)
		return string_format("conditionals make this pass the limit of %d readings",
		                     PARSER_WORK_FACTOR);
	if (node->op == T_END)
		return string_format("'%.40s' is not expected here", token_text(at)->text);
	const char *quote = node->op == T_IDENTIFIER || node->op == T_STRING ? "" : "'";
	return string_format("expected %s%s%s at '%.40s'", quote, token_kind_spelling(node->op), quote,
	                     token_text(at)->text);
}

/* Where the running text that gave this token is compiled. */
static Cond cond_of_text(const Binder *b, uint32_t index)
{
	const Token *tokens = b->tokens->items;
	Cond cond = tokens[index].cond;
	if (!tokens[index].context)
		return cond;
	const Lexeme *call = expansion_root(tokens[index].context)->name;
	for (int way = -1; way <= 1; way += 2) {
		for (size_t i = index + (size_t)way; i < b->tokens->count; i += (size_t)way) {
			if ((tokens[i].context ? expansion_root(tokens[i].context)->name : tokens[i].lexeme) !=
			    call)
				break;
			cond = cond_or(cond, tokens[i].cond);
		}
	}
	return cond;
}

void bind_opaque(Binder *b, const Node *node, Cond cond)
{
	guess_names(b, node->first, node->end, cond, b->flags & OCCURS_DROPPED ? IMPLIED : GUESSED);
	if (node->op == OPAQUE_NOT_C || b->flags & OCCURS_DROPPED)
		return;
	const Token *at = token_of_node(b, node);
	log_problem(b->log, node->op >= OPAQUE_TOO_DEEP ? PROBLEM_LIMIT : PROBLEM_SYNTAX, at, cond,
	            opaque_reason(node, at));
	uint32_t last = node->end - 1;
	while (last > node->first && !cond_overlaps(b->tokens->items[last].cond, cond))
		last--;
	Span span = token_extent(&b->tokens->items[node->first]);
	Span end = token_extent(&b->tokens->items[last]);
	span.end = end.file == span.file && end.end > span.end ? end.end : span.end;
	record_unparsed(b->recorder, span, cond, cond_of_text(b, last));
}

static const Alternatives *bind_shared_part(Binder *b, Cond cond, Role role)
{
	const Alternatives *types = NULL;
	while (cond != COND_FALSE) {
		Cond broken;
		Node *parsed = parse_expression(b->fragments, b->tokens, cond, &broken);
		if (parsed)
			return types_join(&b->types, types, bind_expression(b, parsed, cond, role, true));
		guess_names(b, 0, (uint32_t)b->tokens->count, broken,
		            b->flags & OCCURS_DROPPED ? IMPLIED : GUESSED);
		cond = cond_minus(cond, broken);
	}
	return types;
}

/* A copy within a macro's own declaration of one of its names may mean something else. */
static bool may_be_captured(const Binder *b, const SharedArgument *shared)
{
	vec_each (name, &shared->names) {
		const Local *local = locals_find(&b->names, *name);
		if (local && ((const Declaration *)local->item)->flags & DECLARED_BY_MACRO)
			return true;
	}
	return false;
}

typedef struct {
	const Alternatives *types;
	uint16_t flags; /* of the binder at the time */
} SharedMeaning;

const Alternatives *bind_shared(Binder *b, SharedArgument *shared, Cond cond, Role role)
{
	SharedMeaning *known = shared->meaning;
	if (shared->used == COND_FALSE) /* it is bound as a dropped argument of its own */
		return NULL;
	bool is_own = may_be_captured(b, shared);
	if (is_own || !known || known->flags & ~b->flags) {
		const TokenVec *tokens = b->tokens;
		uint16_t flags = b->flags;
		b->tokens = &shared->tokens;
		b->flags &= (uint16_t)~OCCURS_UNEVALUATED; /* some other copy mostly is evaluated */
		b->nesting++;
		known = slab_alloc(&b->types.slab, sizeof *known);
		*known = (SharedMeaning){bind_shared_part(b, is_own ? cond : shared->used, role), b->flags};
		shared->meaning = is_own ? shared->meaning : known;
		b->nesting--;
		b->flags = flags;
		b->tokens = tokens;
	}
	bool elsewhere;
	return types_narrow(&b->types, known->types, cond, &elsewhere);
}

static void bind_dropped_argument(Binder *b, const Dropped *dropped)
{
	Cond cond = COND_FALSE;
	vec_each (token, &dropped->tokens)
		cond = cond_or(cond, token->cond);
	cond = b->function ? cond_and(cond, b->function->cond) : cond;
	if (cond == COND_FALSE)
		return;

	const TokenVec *tokens = b->tokens;
	Members *record = b->record;
	uint16_t flags = b->flags;
	b->tokens = &dropped->tokens;
	b->record = NULL;
	b->flags = OCCURS_DROPPED;
	b->nesting++;
	open_scope(b, NULL);
	Node *parsed = parse_fragment(b->fragments, b->tokens, cond);
	if (parsed)
		bind_statement(b, parsed, cond);
	else
		guess_names(b, 0, (uint32_t)b->tokens->count, cond, IMPLIED);
	close_scope(b);
	b->nesting--;
	b->tokens = tokens;
	b->record = record;
	b->flags = flags;
}

void bind_dropped(Binder *b, uint32_t before)
{
	while (!b->nesting && b->next_dropped < b->log->dropped.count &&
	       b->log->dropped.items[b->next_dropped].at < before)
		bind_dropped_argument(b, &b->log->dropped.items[b->next_dropped++]);
}

static const Alternatives *bind_block_item(Binder *b, Node *item, Cond cond,
                                           const Alternatives *types, bool typed)
{
	if (!typed) {
		bind_statement(b, item, cond);
		return NULL;
	}
	cond = cond_and(cond, item->cond);
	if (item->kind == N_EXPRESSION_STATEMENT && !item->expression_statement.value)
		return types;
	types = types ? alternatives_set(&b->types.slab, types, cond, NULL) : NULL;
	if (item->kind == N_EXPRESSION_STATEMENT)
		return types_join(
			&b->types, types,
			bind_expression(b, item->expression_statement.value, cond, ROLE_READ, true));
	bind_statement(b, item, cond);
	return types;
}

const Alternatives *bind_block(Binder *b, Node *block, Cond cond, bool opens_scope, bool typed)
{
	const Alternatives *types = NULL;
	if (!block || (cond = cond_and(cond, block->cond)) == COND_FALSE)
		return NULL;
	if (block->kind == N_CHOICE) {
		each_child (child, block)
			types = types_join(&b->types, types, bind_block(b, *child, cond, opens_scope, typed));
		return types;
	}
	Members *record = b->record;
	b->record = NULL;
	if (opens_scope)
		open_scope(b, &b->tokens->items[block->first]);
	each_child (child, block->block.items) {
		bind_dropped(b, (*child)->first + 1);
		types = bind_block_item(b, *child, cond, types, typed);
	}
	bind_dropped(b, block->end);
	if (opens_scope)
		close_scope(b);
	b->record = record;
	return types;
}

static void bind_asm_operands(Binder *b, Node *list, Cond cond, Role role)
{
	each_child (child, list) {
		Node *operand = *child;
		if (operand->kind == N_LIST) {
			bind_asm_operands(b, operand, cond, role);
			continue;
		}
		Cond own = cond_and(cond, operand->cond);
		if (operand->token != operand->first)
			names_nothing(b, token_of_node(b, operand), own);
		bind_value(b, operand->asm_operand.constraint, own);
		bind_expression(b, operand->asm_operand.value, own, role, false);
	}
}

static void bind_children(Binder *b, Node *node, Cond cond)
{
	for (size_t i = 0; i < node_child_count(node); i++)
		bind_statement(b, node_child(node, i), cond);
}

void bind_statement(Binder *b, Node *node, Cond cond)
{
	if (!node || (cond = cond_and(cond, node->cond)) == COND_FALSE)
		return;
	switch (node->kind) {
	case N_DECLARATION:
		bind_declaration(b, node, cond);
		break;
	case N_FUNCTION:
		bind_function(b, node, cond);
		break;
	case N_BLOCK:
		bind_block(b, node, cond, true, false);
		break;
	case N_FOR: /* its last token is the same whichever head it has */
		open_scope(b, &b->tokens->items[node->end - 1]);
		bind_children(b, node, cond);
		close_scope(b);
		break;
	case N_GOTO:
	case N_LABELLED:
		use_label(b, node->labelled.label, cond,
		          node->kind == N_GOTO ? ROLE_READ : ROLE_DEFINITION);
		bind_statement(b, node->labelled.body, cond);
		break;
	case N_LOCAL_LABELS:
		declare_local_labels(b, node->local_labels.labels, cond);
		break;
	case N_ASM:
		bind_value(b, node->asm_statement.text, cond);
		bind_asm_operands(b, node->asm_statement.outputs, cond, ROLE_WRITE);
		bind_asm_operands(b, node->asm_statement.inputs, cond, ROLE_READ);
		use_label(b, node->asm_statement.labels, cond, ROLE_READ);
		break;
	default:
		if (node_is_expression(node) || node->kind == N_OPAQUE || node->kind == N_TYPE_NAME)
			bind_value(b, node, cond);
		else
			bind_children(b, node, cond);
	}
}

void bind_item(Binder *b, Node *item)
{
	/* Completion may give the same text again, as another item. */
	while (b->next_dropped && b->log->dropped.items[b->next_dropped - 1].at > item->first)
		b->next_dropped--;
	bind_dropped(b, item->kind == N_FUNCTION ? item->first : item->first + 1);
	b->last_declared = NULL;
	bind_statement(b, item, COND_TRUE);
	bind_dropped(b, item->end);
}
