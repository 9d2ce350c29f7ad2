#include "read/pop/definitions.h"

typedef struct {
    const PopSyntax **items;
    size_t count;
} Formulas;

struct PopDefinitions {
    /* By name, all that it is anywhere defined as. */
    PopMap formulas;
    /* By the indices of two inputs, the slope of the first by the second. */
    PopMap slopes;
    /* The inputs that something has been differentiated by. */
    PopExpr *arguments;
    size_t argument_count;
};

static void note(PopReader *reader, const char *name, const PopSyntax *value)
{
    PopArena *arena = reader->reading.arena;
    Formulas *formulas = pop_map_get_name(&reader->definitions->formulas, name);
    if (!formulas) {
        formulas = POP_NEW(arena, Formulas, 1);
        pop_map_put_name(&reader->definitions->formulas, name, formulas);
    }
    *POP_APPEND(arena, formulas->items, formulas->count) = value;
}

static void note_block(PopReader *reader, const PopBlock *block)
{
    for (const PopStatement *line = block->statements; line < block->statements + block->count;
         line++)
        if (line->kind == POP_LINE_PARAM || line->kind == POP_LINE_STATE ||
            line->kind == POP_LINE_LET || line->kind == POP_LINE_WITH ||
            line->kind == POP_LINE_ALONG)
            note(reader, line->subject->text, line->values[0]);
}

void pop_note_definitions(PopReader *reader, const PopBlocks *blocks)
{
    PopArena *arena = reader->reading.arena;
    reader->definitions = POP_NEW(arena, PopDefinitions, 1);
    reader->definitions->formulas.arena = reader->definitions->slopes.arena = arena;
    note_block(reader, &blocks->model);
    for (size_t i = 0; i < blocks->scheme_count; i++)
        note_block(reader, &blocks->schemes[i]);
    for (size_t i = 0; i < blocks->claim_count; i++)
        note_block(reader, &blocks->claims[i]);
}

static void add_formulas(const PopReader *reader, const char *name, PopMap *seen, Formulas *pending)
{
    Formulas *formulas = pop_map_get_name(&reader->definitions->formulas, name);
    if (!formulas || pop_map_get_name(seen, name))
        return;
    pop_map_put_name(seen, name, formulas);
    for (size_t i = 0; i < formulas->count; i++)
        *POP_APPEND(seen->arena, pending->items, pending->count) = formulas->items[i];
}

/* A coordinate or a rate may rest on anything. */
static bool may_follow(const PopReader *reader, const char *name, const char *other)
{
    PopMap seen = {.arena = pop_arena_new()};
    Formulas pending = {0};
    add_formulas(reader, name, &seen, &pending);
    bool may = false;
    for (size_t k = 0; k < pending.count && !may; k++) {
        const PopSyntax *syntax = pending.items[k];
        bool is_named = syntax->kind == POP_SYNTAX_NAME || syntax->kind == POP_SYNTAX_CALL;
        may = syntax->kind == POP_SYNTAX_MEMBER || syntax->kind == POP_SYNTAX_RATE ||
              (is_named && pop_same(syntax->text, other));
        if (is_named)
            add_formulas(reader, syntax->text, &seen, &pending);
        for (size_t i = 0; i < syntax->count; i++)
            *POP_APPEND(seen.arena, pending.items, pending.count) = syntax->children[i];
    }
    pop_arena_free(seen.arena);
    return may;
}

void pop_note_late_definition(PopReader *reader, const PopSyntax *name, const PopSyntax *value)
{
    const PopDefinitions *known = reader->definitions;
    bool *followed = POP_NEW(reader->reading.arena, bool, known->argument_count);
    for (size_t k = 0; k < known->argument_count; k++)
        followed[k] = pop_same(name->text, known->arguments[k]->name) ||
                      may_follow(reader, name->text, known->arguments[k]->name);
    note(reader, name->text, value);
    for (size_t k = 0; k < known->argument_count; k++)
        if (!followed[k] && may_follow(reader, name->text, known->arguments[k]->name))
            pop_read_fail(&reader->reading, value->span,
                          "give it a number, or write the formula in the study",
                          "the study takes a derivative by '%s' with '%s' held fixed",
                          known->arguments[k]->name, name->text);
}

static void note_argument(PopReader *reader, PopExpr by)
{
    PopDefinitions *known = reader->definitions;
    for (size_t k = known->argument_count; k-- > 0;)
        if (known->arguments[k] == by)
            return;
    *POP_APPEND(reader->reading.arena, known->arguments, known->argument_count) = by;
}

PopExpr pop_input_slope(PopReader *reader, PopExpr input, PopExpr by)
{
    PopModel *model = &reader->study.model;
    note_argument(reader, by);
    const PopInput *root = &model->inputs[input->variable.index];
    while (root->kind == POP_SLOPE)
        root = &model->inputs[root->slope_of->variable.index];
    /* The mesh's spacing has a definition that no line gives. */
    bool is_derived = root->kind == POP_SETTING && model->space;
    if (input == by || !(is_derived || may_follow(reader, root->variable->name, by->name)))
        return pop_integer(model->graph, input == by);
    const size_t key[] = {input->variable.index, by->variable.index};
    const size_t *index = pop_map_get(&reader->definitions->slopes, key, sizeof key);
    if (index)
        return model->inputs[*index].variable;
    const char *name = pop_format(reader->reading.arena, "diff(%s, %s)", input->name, by->name);
    size_t added = pop_add_input(reader, POP_SLOPE, name);
    model->inputs[added].slope_of = input;
    model->inputs[added].slope_by = by;
    pop_map_put(&reader->definitions->slopes, key, sizeof key,
                POP_COPY(reader->reading.arena, size_t, &added, 1));
    return model->inputs[added].variable;
}
