#include "read/pop/build.h"

#include "expr/walk.h"

#include <limits.h>

void pop_declare_scheme(PopReader *reader, const PopBlock *block)
{
    PopArena *arena = reader->reading.arena;
    PopSymbol *symbol =
        pop_declare(reader, reader->schemes, POP_SYMBOL_SCHEME, block->name, block->heading);
    symbol->scheme = POP_COPY(arena, PopScheme, &(PopScheme){.name = block->name}, 1);
    symbol->scope = pop_scope_new(arena, reader->model);
    symbol->scope->needs_levels = !reader->is_map;
    size_t equations = 0;
    for (size_t i = 0; i < block->count; i++) {
        if (block->statements[i].kind == POP_LINE_EQUATION)
            equations++;
        else
            pop_declare_line(reader, symbol->scope, &block->statements[i], block->name);
    }
    symbol->is_outgrown =
        equations < reader->study.model.state_count && block->heading.source != reader->source;
    if (!symbol->is_outgrown)
        *POP_APPEND(arena, reader->study.schemes, reader->study.scheme_count) = symbol->scheme;
}

typedef struct {
    int oldest, newest;
} Levels;

static Levels joined(Levels a, Levels b)
{
    return (Levels){a.oldest < b.oldest ? a.oldest : b.oldest,
                    a.newest > b.newest ? a.newest : b.newest};
}

/* The levels that each equation uses, and the newest of each state. One walk serves all the
 * equations, since they may share large parts. */
static void find_levels(const PopScheme *scheme, size_t count, Levels *own, int *newest_of_state)
{
    PopArena *scratch = pop_arena_new();
    PopExpr *sides = POP_NEW(scratch, PopExpr, 2 * count);
    for (size_t i = 0; i < count; i++) {
        sides[2 * i] = scheme->left[i];
        sides[2 * i + 1] = scheme->right[i];
        newest_of_state[i] = INT_MIN;
    }
    PopWalk walk = pop_walk(scratch, sides, 2 * count);
    Levels *levels = POP_NEW(scratch, Levels, walk.count);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        PopVariable variable = node->variable;
        bool is_state = node->op == POP_VARIABLE && variable.kind == POP_STATE;
        levels[at] =
            is_state ? (Levels){variable.level, variable.level} : (Levels){INT_MAX, INT_MIN};
        for (size_t i = 0; i < pop_arity(node); i++)
            levels[at] = joined(levels[at], levels[pop_walk_position(&walk, node->operands[i])]);
        if (is_state && variable.level > newest_of_state[variable.index])
            newest_of_state[variable.index] = variable.level;
    }
    for (size_t i = 0; i < count; i++)
        own[i] = joined(levels[pop_walk_position(&walk, scheme->left[i])],
                        levels[pop_walk_position(&walk, scheme->right[i])]);
    pop_arena_free(scratch);
}

static const char *level_text(PopArena *arena, int level)
{
    return level == 0 ? "n" : pop_format(arena, "n%+d", level);
}

static Levels check_levels(PopReader *reader, const PopBlock *block, const PopScheme *scheme,
                           const PopSpan *spans)
{
    PopArena *arena = reader->reading.arena;
    const PopModel *model = &reader->study.model;
    int *newest_of_state = POP_NEW(arena, int, model->state_count);
    Levels *own = POP_NEW(arena, Levels, model->state_count);
    Levels all = {INT_MAX, INT_MIN};
    find_levels(scheme, model->state_count, own, newest_of_state);
    for (size_t i = 0; i < model->state_count; i++)
        all = joined(all, own[i]);
    if (all.newest <= all.oldest && all.newest != 1)
        pop_read_fail(&reader->reading, spans[0], "write the new value as x[n+1], the old as x[n]",
                      "the equations have only one time level");
    const char *newest = level_text(arena, all.newest);
    for (size_t i = 0; i < model->state_count; i++)
        if (own[i].newest != all.newest)
            pop_read_fail(&reader->reading, spans[i], "every equation must hold a new value",
                          "this equation has no state at the newest level, %s", newest);
    for (size_t i = 0; i < model->state_count; i++)
        if (newest_of_state[i] != all.newest)
            pop_read_fail(&reader->reading, block->heading, "every state needs an equation",
                          "no equation gives %s[%s]", pop_state_name(model, i), newest);
    return all;
}

void pop_define_steps(PopReader *reader, PopScope *scope, const PopBlock *block, PopScheme *scheme)
{
    PopArena *arena = reader->reading.arena;
    const PopModel *model = &reader->study.model;
    size_t states = model->state_count;
    scheme->left = POP_NEW(arena, PopExpr, states);
    scheme->right = POP_NEW(arena, PopExpr, states);
    PopSpan *spans = POP_NEW(arena, PopSpan, states);
    size_t count = 0;
    for (size_t i = 0; i < block->count; i++) {
        const PopStatement *line = &block->statements[i];
        if (line->kind != POP_LINE_EQUATION)
            continue;
        if (count == states)
            pop_read_fail(&reader->reading, line->span, "name stages and other helpers with 'let'",
                          "there are more equations than the model's %zu state%s", states,
                          pop_plural(states));
        spans[count] = line->span;
        scheme->left[count] = pop_lower(reader, scope, line->subject).expr;
        scheme->right[count] = pop_lower(reader, scope, line->values[0]).expr;
        pop_require_local(reader, scheme->left[count], line->span);
        pop_require_local(reader, scheme->right[count++], line->span);
    }
    if (count < states)
        pop_read_fail(&reader->reading, block->heading, "write one equation for each state",
                      "there %s %zu equation%s for %zu state%s", count == 1 ? "is" : "are", count,
                      pop_plural(count), states, pop_plural(states));
    Levels levels = check_levels(reader, block, scheme, spans);
    scheme->depth = levels.newest > levels.oldest ? (size_t)(levels.newest - levels.oldest) : 1;
    pop_model_shift(model, model->graph, scheme->left, states, 1 - levels.newest);
    pop_model_shift(model, model->graph, scheme->right, states, 1 - levels.newest);
}

void pop_define_scheme(PopReader *reader, const PopBlock *block)
{
    const PopSymbol *symbol = pop_look_up(reader->schemes, block->name);
    if (!symbol->is_outgrown)
        pop_define_steps(reader, symbol->scope, block, symbol->scheme);
}
