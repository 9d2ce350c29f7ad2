/* The expression graph: immutable nodes, shared where equal, with exact constants. */
#ifndef POP_EXPR_EXPR_H
#define POP_EXPR_EXPR_H

#include "base/arena.h"
#include "expr/op.h"

#include <flint/fmpq.h>
#include <stdint.h>

typedef enum {
    POP_TIME,
    /* Fixed for a run: a parameter, a setting, an initial value, the result of a check function. */
    POP_INPUT,
    POP_STATE,
    /* Working values of a solver. */
    POP_EXTRA,
    /* x or y. */
    POP_PLACE,
    /* A whole function of time: see track.h. */
    POP_TRACK
} PopVariableKind;

typedef struct {
    PopVariableKind kind;
    /* Of a state: 1 is S[n+1], -1 is S[n-1], and 0 is S[n] or, in a differential equation, S. */
    int level;
    size_t index;
    /* Of a state on a mesh: S[n, i+1, j] is 1 and 0. */
    int offsets[2];
} PopVariable;

/* The bit of PopNode.uses for a kind of variable. */
#define POP_USES(kind) (1U << (unsigned)(kind))
enum { POP_USES_SWITCH = 64, POP_USES_LAPLACE = 128, POP_USES_REDUCTION = 256 };

typedef struct PopNode PopNode;

/* Two expressions of one graph are written alike exactly if they are the same pointer. */
typedef const PopNode *PopExpr;

struct PopNode {
    PopOp op;
    /* Larger than the id of every operand. */
    uint32_t id;
    /* The kinds of variable below this node, and whether any operation there switches. */
    unsigned uses;
    uint32_t depth;
    /* How many nodes it takes to print it; saturates. */
    uint32_t printed_size;
    uint32_t operand_count;
    /* POP_VARIABLE and POP_NAMED. */
    const char *name;
    PopVariable variable;
    /* POP_NUMBER: the exact value, and the double nearest to it. */
    fmpq_t exact;
    double value;
    PopExpr operands[];
};

typedef struct PopGraph PopGraph;

/* A graph with a parent shares the parent's nodes and keeps new ones to itself, so threads can
 * each extend one graph. The parent must not grow while the child is in use. */
PopGraph *pop_graph_new(PopArena *arena, const PopGraph *parent);
PopArena *pop_graph_arena(const PopGraph *graph);
size_t pop_graph_size(const PopGraph *graph);

PopExpr pop_rational(PopGraph *graph, const fmpq_t value);
PopExpr pop_fraction(PopGraph *graph, long numerator, long denominator);
PopExpr pop_integer(PopGraph *graph, long value);

/* A finite double, taken as the shortest decimal that reads back as it. */
PopExpr pop_decimal(PopGraph *graph, double value);

/* The name is copied. It must be the same each time that one variable is asked for. */
PopExpr pop_variable(PopGraph *graph, PopVariable variable, const char *name);
PopExpr pop_named(PopGraph *graph, const char *name, PopExpr value, const PopExpr *arguments,
                  size_t argument_count);

/* Operations on numbers alone are done exactly where the result is rational; nothing else is
 * simplified, so 0*log(x) stays undefined for x < 0. Unused operands are NULL. */
PopExpr pop_apply(PopGraph *graph, PopOp op, PopExpr a, PopExpr b, PopExpr c);
PopExpr pop_unary(PopGraph *graph, PopOp op, PopExpr a);
PopExpr pop_binary(PopGraph *graph, PopOp op, PopExpr a, PopExpr b);

/* The expression behind any names. */
PopExpr pop_unnamed(PopExpr expr);
bool pop_is_integer(PopExpr expr, long value);

static inline bool pop_uses(PopExpr expr, PopVariableKind kind)
{
    return (expr->uses & POP_USES(kind)) != 0;
}

/* Whether it can change during a run, or from place to place. */
static inline bool pop_varies(PopExpr expr)
{
    return pop_uses(expr, POP_TIME) || pop_uses(expr, POP_STATE) || pop_uses(expr, POP_EXTRA) ||
           pop_uses(expr, POP_PLACE) || (expr->uses & POP_USES_REDUCTION);
}

#endif
