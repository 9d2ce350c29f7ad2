#include "harness/positivity/invariant_box.h"

#include "base/number.h"
#include "eval/ball_machine.h"
#include "expr/walk.h"

#include <math.h>

enum { POINTS_PER_FACE = 400 };

/* Initial values this share of their range from a bound do not reach it between the nodes. */
static const double CLEAR_SHARE = 1e-3;

typedef struct {
    size_t state;
    PopExpr bound;
    /* 1 for a lower bound, -1 for an upper one. */
    int inwards;
    bool is_strict;
} Face;

struct PopInvariantBox {
    Face *faces;
    size_t count;
    /* The reactions have no root or fractional power, so a solution cannot reach a face that they
     * run along. */
    bool is_smooth;
    /* The reactions, then the boundary values and the diffusivities. */
    const PopProgram *program;
};

static bool add_faces(PopArena *arena, PopInvariantBox *box, PopExpr condition)
{
    condition = pop_unnamed(condition);
    PopOp op = condition->op;
    if (op == POP_AND)
        return add_faces(arena, box, condition->operands[0]) &&
               add_faces(arena, box, condition->operands[1]);
    for (size_t side = 0; side < 2 && op >= POP_LESS && op <= POP_GREATER_EQUAL; side++) {
        PopExpr state = pop_unnamed(condition->operands[side]);
        if (state->op != POP_VARIABLE || !pop_uses(state, POP_STATE) ||
            pop_varies(condition->operands[1 - side]))
            continue;
        *POP_APPEND(arena, box->faces, box->count) = (Face){
            state->variable.index, condition->operands[1 - side],
            (op >= POP_GREATER) == (side == 0) ? 1 : -1, op == POP_LESS || op == POP_GREATER};
        return true;
    }
    return false;
}

const PopInvariantBox *pop_box_of(PopSetup *setup, PopExpr condition)
{
    const PopModel *model = setup->model;
    size_t n = model->state_count;
    PopInvariantBox *box = POP_NEW(setup->arena, PopInvariantBox, 1);
    PopProblem problem = pop_setup_problem(setup);
    PopExpr *diffusivities = NULL;
    PopError error;
    if (!add_faces(setup->arena, box, condition) ||
        pop_diffusivities(&problem, &diffusivities, &error) != POP_OK)
        return NULL;
    PopExpr *outputs = POP_NEW(setup->arena, PopExpr, 3 * n);
    for (size_t i = 0; i < n; i++) {
        outputs[i] = model->rates[i];
        outputs[n + i] =
            model->space->walls[i] ? model->space->walls[i] : model->states[i].variable;
        outputs[2 * n + i] = diffusivities[i];
    }
    box->program = pop_setup_program(setup, outputs, 3 * n);
    PopWalk walk = pop_walk(setup->arena, model->rates, n);
    box->is_smooth = true;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        bool is_root = node->op == POP_SQRT ||
                       (node->op == POP_POW &&
                        !pop_is_integer(node->operands[1], lround(node->operands[1]->value)));
        box->is_smooth &= !pop_uses(node, POP_STATE) || !(is_root || pop_op_compares(node->op));
    }
    return box;
}

/* A point on a face. Half of the other coordinates lie near the low end of what was seen. */
static void place(const PopInvariantBox *box, const PopCase *one, const PopInterval *seen,
                  arb_srcptr bounds, size_t face, size_t trial, arb_ptr slots)
{
    const PopLayout *layout = &one->setup->layout;
    PopMesh mesh = pop_mesh_of(one->setup->model, one->inputs);
    arb_ptr states = slots + pop_state_slot(layout, 0, 0);
    arb_set_d(slots, one->inputs[POP_UNTIL] * pop_scatter(trial, 0));
    for (size_t axis = 0; axis < mesh.dimensions; axis++)
        arb_set_d(slots + POP_PLACE_SLOT + axis,
                  mesh.lows[axis] +
                      (mesh.highs[axis] - mesh.lows[axis]) * pop_scatter(trial, 1 + axis));
    for (size_t i = 0; i < layout->states; i++)
        arb_set_d(states + i,
                  seen[i].low + (seen[i].high - seen[i].low) *
                                    pow(pop_scatter(trial, 3 + i), trial % 2 == 0 ? 1 : 12));
    for (size_t k = 0; k < box->count; k++) {
        arb_ptr state = states + box->faces[k].state;
        if (k == face ||
            (box->faces[k].inwards > 0 ? arb_lt(state, bounds + k) : arb_gt(state, bounds + k)))
            arb_set(state, bounds + k);
    }
}

static bool points_outwards(const arb_t value, int inwards)
{
    return !arb_is_finite(value) || (inwards > 0 ? arb_is_negative(value) : arb_is_positive(value));
}

bool pop_box_is_invariant(const PopInvariantBox *box, const PopCase *one, const PopInterval *first,
                          const PopInterval *seen, double first_margin)
{
    const PopLayout *layout = &one->setup->layout;
    size_t n = layout->states;
    if (!(first_margin >= 0))
        return false;
    arb_ptr slots = pop_balls_new(one->arena, pop_slot_count(layout));
    arb_ptr bounds = pop_balls_new(one->arena, box->count);
    arb_ptr outputs = pop_balls_new(one->arena, 3 * n);
    _arb_vec_set(slots, one->slots, (slong)pop_slot_count(layout));
    for (size_t k = 0; k < box->count; k++) {
        const Face *face = &box->faces[k];
        PopInterval range = first[face->state];
        arb_set(bounds + k, pop_case_values(one, &face->bound, 1));
        double gap = face->inwards *
                     ((face->inwards > 0 ? range.low : range.high) - pop_ball_value(bounds + k));
        if (face->is_strict &&
            !(box->is_smooth && (first_margin > 0 || gap > CLEAR_SHARE * (range.high - range.low))))
            return false;
    }
    for (size_t trial = 0; trial < box->count * POINTS_PER_FACE; trial++) {
        size_t k = trial / POINTS_PER_FACE;
        const Face *face = &box->faces[k];
        place(box, one, seen, bounds, k, trial, slots);
        pop_balls_evaluate(outputs, box->program, slots,
                           &(PopArithmetic){.precision = one->precision, .trust_ties = true});
        arb_ptr wall = outputs + n + face->state;
        arb_sub(wall, wall, bounds + k, one->precision);
        if (points_outwards(outputs + face->state, face->inwards) ||
            points_outwards(wall, face->inwards) ||
            points_outwards(outputs + 2 * n + face->state, 1))
            return false;
    }
    return true;
}
