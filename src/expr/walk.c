#include "expr/walk.h"

typedef struct {
    PopExpr node;
    size_t next_operand;
} Visit;

bool pop_walk_contains(const PopWalk *walk, PopExpr node)
{
    return pop_map_get(&walk->positions, &node->id, sizeof node->id) != NULL;
}

size_t pop_walk_position(const PopWalk *walk, PopExpr node)
{
    return *(const size_t *)pop_map_get(&walk->positions, &node->id, sizeof node->id);
}

PopWalk pop_walk(PopArena *arena, const PopExpr *roots, size_t root_count)
{
    PopWalk walk = {.positions = {.arena = arena}};
    size_t deepest = 0;
    for (size_t i = 0; i < root_count; i++)
        deepest = roots[i]->depth > deepest ? roots[i]->depth : deepest;
    Visit *stack = POP_NEW(arena, Visit, deepest + 1);
    for (size_t i = 0; i < root_count; i++) {
        size_t height = 0;
        if (!pop_walk_contains(&walk, roots[i]))
            stack[height++] = (Visit){roots[i], 0};
        while (height > 0) {
            Visit *top = &stack[height - 1];
            if (top->next_operand < pop_arity(top->node)) {
                PopExpr operand = top->node->operands[top->next_operand++];
                if (!pop_walk_contains(&walk, operand))
                    stack[height++] = (Visit){operand, 0};
                continue;
            }
            pop_map_put(&walk.positions, &top->node->id, sizeof top->node->id,
                        POP_COPY(arena, size_t, &walk.count, 1));
            *POP_APPEND(arena, walk.nodes, walk.count) = top->node;
            height--;
        }
    }
    return walk;
}

static PopExpr rebuild(PopGraph *graph, PopExpr node, const PopExpr operands[3])
{
    bool changed = false;
    for (size_t i = 0; i < pop_arity(node); i++)
        changed |= operands[i] != node->operands[i];
    if (!changed)
        return node;
    if (node->op == POP_NAMED)
        return operands[0];
    return pop_apply(graph, node->op, operands[0], operands[1], operands[2]);
}

void pop_rewrite(PopGraph *graph, PopExpr *roots, size_t count, PopRule *rule, void *context)
{
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, roots, count);
    PopExpr *results = POP_NEW(scratch, PopExpr, walk.count);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        PopExpr operands[3] = {NULL, NULL, NULL};
        for (size_t i = 0; i < pop_arity(node); i++)
            operands[i] = results[pop_walk_position(&walk, node->operands[i])];
        PopExpr result = rule(graph, node, operands, context);
        results[at] = result ? result : rebuild(graph, node, operands);
    }
    for (size_t i = 0; i < count; i++)
        roots[i] = results[pop_walk_position(&walk, roots[i])];
    pop_arena_free(scratch);
}

static PopExpr look_up(PopGraph *graph, PopExpr node, const PopExpr operands[3], void *context)
{
    (void)graph, (void)operands;
    const PopExpr *replacement = pop_map_get(context, &node->id, sizeof node->id);
    return replacement ? *replacement : NULL;
}

PopMap pop_pair_up(PopArena *arena, const PopExpr *from, const PopExpr *to, size_t pairs)
{
    PopMap partners = {.arena = arena};
    PopExpr *kept = POP_COPY(arena, PopExpr, to, pairs);
    for (size_t i = 0; i < pairs; i++)
        pop_map_put(&partners, &from[i]->id, sizeof from[i]->id, &kept[i]);
    return partners;
}

void pop_substitute(PopGraph *graph, PopExpr *roots, size_t count, const PopExpr *from,
                    const PopExpr *to, size_t pairs)
{
    PopMap replacements = pop_pair_up(pop_arena_new(), from, to, pairs);
    pop_rewrite(graph, roots, count, look_up, &replacements);
    pop_arena_free(replacements.arena);
}

PopExpr pop_substituted(PopGraph *graph, PopExpr root, const PopExpr *from, const PopExpr *to,
                        size_t pairs)
{
    pop_substitute(graph, &root, 1, from, to, pairs);
    return root;
}

static PopExpr drop_name(PopGraph *graph, PopExpr node, const PopExpr operands[3], void *context)
{
    (void)graph, (void)context;
    return node->op == POP_NAMED ? operands[0] : NULL;
}

void pop_drop_names(PopGraph *graph, PopExpr *roots, size_t count)
{
    pop_rewrite(graph, roots, count, drop_name, NULL);
}

bool pop_contains(PopExpr root, PopExpr node)
{
    if ((root->uses & node->uses) != node->uses)
        return false;
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, &root, 1);
    bool found = pop_walk_contains(&walk, node);
    pop_arena_free(scratch);
    return found;
}
