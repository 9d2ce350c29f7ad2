/* Visiting and rewriting expressions, without recursion and once for each shared node. */
#ifndef POP_EXPR_WALK_H
#define POP_EXPR_WALK_H

#include "base/map.h"
#include "expr/expr.h"

/* The nodes that some roots need, each after its operands. */
typedef struct {
    PopExpr *nodes;
    size_t count;
    PopMap positions;
} PopWalk;

PopWalk pop_walk(PopArena *arena, const PopExpr *roots, size_t root_count);
bool pop_walk_contains(const PopWalk *walk, PopExpr node);
size_t pop_walk_position(const PopWalk *walk, PopExpr node);

/* The operands that a node's value depends on: a named function's arguments are not among them. */
static inline size_t pop_arity(PopExpr node)
{
    return node->op == POP_NAMED ? 1 : node->operand_count;
}

/* Given a node and its rewritten operands (NULL past its arity), returns what replaces it,
 * or NULL to keep the operation. */
typedef PopExpr PopRule(PopGraph *graph, PopExpr node, const PopExpr operands[3], void *context);

/* Rewrites the roots in place, from the leaves up. A name is kept if its value is unchanged. */
void pop_rewrite(PopGraph *graph, PopExpr *roots, size_t count, PopRule *rule, void *context);

/* Maps the id of each of `from` to the address of its partner in `to`. */
PopMap pop_pair_up(PopArena *arena, const PopExpr *from, const PopExpr *to, size_t pairs);

/* Replaces each of `from` by its partner in `to`, all at once. */
void pop_substitute(PopGraph *graph, PopExpr *roots, size_t count, const PopExpr *from,
                    const PopExpr *to, size_t pairs);
PopExpr pop_substituted(PopGraph *graph, PopExpr root, const PopExpr *from, const PopExpr *to,
                        size_t pairs);

void pop_drop_names(PopGraph *graph, PopExpr *roots, size_t count);

bool pop_contains(PopExpr root, PopExpr node);

#endif
