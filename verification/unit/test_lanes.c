/* The engines for long jobs, against one lane at a time. */
#include "base/number.h"
#include "claim/setup_space.h"
#include "eval/formulas.h"
#include "eval/loop.h"
#include "eval/native.h"
#include "random_expr.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXPRESSIONS = 60, NUMBERS = 300000, LANES = 24 };

static const double SPECIALS[] = {0, 1, -1, 0.3, 5e-324, HUGE_VAL, -HUGE_VAL, NAN};

enum {
    SPECIAL_COUNT = POP_COUNT(SPECIALS),
    TRIPLES = SPECIAL_COUNT * SPECIAL_COUNT * SPECIAL_COUNT
};

static bool is_same(double a, double b)
{
    return (isnan(a) && isnan(b)) || (a == b && signbit(a) == signbit(b));
}

/* Every triple of special values, through a loop of far fewer lanes and through the machine. */
static void assert_engines_agree(const Playground *ground, const PopExpr *outputs, size_t count,
                                 const char *engine)
{
    setenv("POPCHECK_ENGINE", engine, 1);
    const PopProgram *program = pop_program_new(test_arena, &ground->layout, outputs, count);
    bool *is_uniform = POP_NEW(test_arena, bool, pop_slot_count(&ground->layout));
    size_t parameter = pop_slot(&ground->layout, ground->variables[2]->variable);
    is_uniform[parameter] = true;
    PopLoopPlan *plan = pop_loop_plan(test_arena, program, is_uniform);
    pop_loop_expect(plan, 1);
    PopFrame *wide = pop_frame_new(test_arena, &ground->layout, LANES);
    PopFrame *single = pop_frame_new(test_arena, &ground->layout, 1);
    PopLoop *loop = pop_loop_new(test_arena, plan, wide);
    PopMachine *machine = pop_machine_new(test_arena, program, single);
    for (size_t lane = 0; lane < LANES; lane++)
        pop_frame_slot(wide, parameter)[lane] = single->values[parameter] = 0.7;
    double columns[3][TRIPLES];
    size_t slots[3];
    for (size_t k = 0, period = 1; k < 3; k++, period *= SPECIAL_COUNT) {
        for (size_t at = 0; at < TRIPLES; at++)
            columns[k][at] = SPECIALS[at / period % SPECIAL_COUNT];
        slots[k] = pop_slot(&ground->layout, ground->variables[k == 2 ? 3 : k]->variable);
        pop_loop_bind(loop, slots[k], columns[k]);
    }
    double **targets = POP_NEW(test_arena, double *, count);
    for (size_t k = 0; k < count; k++)
        targets[k] = POP_NEW(test_arena, double, TRIPLES);
    pop_loop_prepare(loop);
    pop_loop_run(loop, TRIPLES, targets);
    pop_machine_prepare(machine);
    for (size_t at = 0; at < TRIPLES; at++) {
        for (size_t k = 0; k < 3; k++)
            single->values[slots[k]] = columns[k][at];
        pop_machine_run(machine);
        for (size_t k = 0; k < count; k++)
            if (!is_same(targets[k][at], *pop_machine_output(machine, k)))
                ck_abort_msg("%s by %s at %g, %g, %g", text_of(outputs[k]), engine, columns[0][at],
                             columns[1][at], columns[2][at]);
    }
}

#define AS_OP(op, formula) op,

START_TEST(every_formula_gives_the_bits_of_its_operation)
{
    static const PopOp ops[] = {POP_LANE_FORMULAS(AS_OP)};
    Playground ground = new_playground();
    const PopExpr *v = ground.variables;
    PopExpr outputs[POP_COUNT(ops) + 3] = {v[0], v[2],
                                           pop_binary(ground.graph, POP_ADD, v[0], v[1])};
    for (size_t k = 0; k < POP_COUNT(ops); k++) {
        size_t arity = pop_op_info(ops[k])->arity;
        outputs[k + 3] =
            pop_apply(ground.graph, ops[k], v[0], arity > 1 ? v[1] : NULL, arity > 2 ? v[3] : NULL);
    }
    const PopProgram *program =
        pop_program_new(test_arena, &ground.layout, outputs, POP_COUNT(outputs));
    ck_assert(pop_compile_loop(test_arena, program, POP_NEW(test_arena, bool, program->count)) !=
              NULL);
    assert_engines_agree(&ground, outputs, POP_COUNT(outputs), _i ? "native" : "interpreter");
}
END_TEST

START_TEST(random_expressions_give_the_same_bits)
{
    seed_random(_i);
    Playground ground = new_playground();
    PopExpr outputs[3];
    for (size_t k = 0; k < POP_COUNT(outputs); k++)
        outputs[k] = random_expr(&ground, _i % 6 == 0 ? RATIONAL : WILD, 5);
    assert_engines_agree(&ground, outputs, POP_COUNT(outputs),
                         _i % 6 == 0 ? "native" : "interpreter");
}
END_TEST

static const struct {
    const char *boundary;
    int cells;
} MESHES[] = {{"neumann", 40}, {"periodic", 40}, {"neumann", 9000}, {"periodic", 9000}};

/* The stencil is lopsided and wide, and reads the place and the time. */
START_TEST(tiles_give_the_bits_of_single_steps)
{
    Fixture fixture =
        open_model(pop_format(test_arena,
                              "model\nspace x in [0, 1]\nboundary %s\nstate u = 2 + sin(9*x), v = "
                              "1 + x\nu' = v\nv' = u\nwith cells = %d, dt = 0.001\nscheme s\n"
                              "u[n+1, i] = (u[n, i+2] + 2*u[n, i] + v[n, i-1])/4 + dt*x*t\nv[n+1, "
                              "i] = sqrt(v[n, i+1]*u[n, i-2])",
                              MESHES[_i].boundary, MESHES[_i].cells));
    PopMeshRecipe recipe;
    PopError error;
    ASSERT_OK(
        pop_setup_mesh_recipe(fixture.setup, fixture.subject.study->schemes[0], &recipe, &error),
        error);
    PopMeshRun *tiled = pop_mesh_run_new(test_arena, &recipe, fixture.one->inputs, false);
    PopMeshRun *plain = pop_mesh_run_new(test_arena, &recipe, fixture.one->inputs, false);
    PopFields view;
    ck_assert(pop_mesh_run_view(tiled, 0.151, &view));
    while (plain->step < 151)
        ck_assert(pop_mesh_run_step(plain));
    ck_assert_mem_eq(*pop_level(&view, 0), *pop_level(plain->fields, 0),
                     2 * view.mesh.size * sizeof(double));
}
END_TEST

START_TEST(numbers_are_written_as_printf_writes_them)
{
    seed_random(0);
    for (size_t k = 0; k < NUMBERS; k++) {
        char expected[400];
        double value = pow(10, random_between(-6, 14)) * (k % 2 ? 1 : -1);
        (void)snprintf(expected, sizeof expected, "%.*g", 1 + (int)(k % 17), value);
        if (k % 17 < 15 && pop_round_to_digits(value, 1 + (int)(k % 17)) != strtod(expected, NULL))
            ck_abort_msg("%a to %zu digits", value, 1 + k % 17);
        value = k % 3 == 0     ? strtod(expected, NULL)
                : k % 100 == 1 ? exp2(round(log2(fabs(value))))
                               : value;
        int digits = 15;
        do
            (void)snprintf(expected, sizeof expected, "%.*g", digits++, value);
        while (strtod(expected, NULL) != value);
        if (strcmp(pop_number_text(value).text, expected) != 0)
            ck_abort_msg("%s for %s", pop_number_text(value).text, expected);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_formula_gives_the_bits_of_its_operation, 0, 2);
    tcase_add_loop_test(tests, random_expressions_give_the_same_bits, 0, EXPRESSIONS);
    tcase_add_loop_test(tests, tiles_give_the_bits_of_single_steps, 0, POP_COUNT(MESHES));
    tcase_add_test(tests, numbers_are_written_as_printf_writes_them);
}
