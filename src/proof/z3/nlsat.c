/* Z3 counts a product of numbers with a million digits as one step, and does not always look at its
 * limits. It also prints and exits when one of its own assertions fails. So each run has a process
 * of its own, which a timer ends if the count of steps has not. */
#include "proof/z3/nlsat.h"

#include "base/isolate.h"
#include "base/library.h"

#ifndef POP_Z3_SONAME

const char *pop_z3_trouble(void)
{
    return "popcheck was built without it";
}

PopNlsatReply pop_nlsat(PopNlsatRequest request)
{
    return (PopNlsatReply){.steps = request.most_steps};
}

#else

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <z3.h>

enum { MOST_MILLISECONDS = 1000, DECIMAL_PLACES = 40 };

/* clang-format off */
#define INTERFACE(X) \
    X(Z3_global_param_set) X(Z3_mk_config) X(Z3_mk_context) X(Z3_set_error_handler) \
    X(Z3_get_error_code) X(Z3_mk_tactic) X(Z3_tactic_inc_ref) X(Z3_mk_solver_from_tactic) \
    X(Z3_solver_inc_ref) X(Z3_solver_from_string) X(Z3_solver_check) X(Z3_solver_get_model) \
    X(Z3_solver_get_statistics) X(Z3_stats_inc_ref) X(Z3_stats_size) X(Z3_stats_get_key) \
    X(Z3_stats_is_uint) X(Z3_stats_get_uint_value) X(Z3_model_inc_ref) X(Z3_model_eval) \
    X(Z3_mk_string_symbol) X(Z3_mk_real_sort) X(Z3_mk_const) X(Z3_is_algebraic_number) \
    X(Z3_get_algebraic_number_lower) X(Z3_get_numeral_double) X(Z3_get_numeral_small)
/* clang-format on */

typedef struct {
    INTERFACE(POP_LIBRARY_MEMBER)
} Library;

#define ENTRY(name) {#name, offsetof(Library, name)},

static Library z3;
static PopError failure;

static void load(void)
{
    static const PopLibraryEntry entries[] = {INTERFACE(ENTRY)};
    pop_library_load(POP_Z3_SONAME, entries, POP_COUNT(entries), &z3, &failure);
}

const char *pop_z3_trouble(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, load);
    return failure.message[0] ? failure.message : NULL;
}

static void set_number(const char *name, unsigned value)
{
    char text[16];
    (void)snprintf(text, sizeof text, "%u", value);
    z3.Z3_global_param_set(name, text);
}

static PopAlgebraic value_of(Z3_context context, Z3_model model, unsigned unknown)
{
    char name[16];
    (void)snprintf(name, sizeof name, "x%u", unknown);
    Z3_ast value =
        z3.Z3_mk_const(context, z3.Z3_mk_string_symbol(context, name), z3.Z3_mk_real_sort(context));
    PopAlgebraic number = {0};
    if (!z3.Z3_model_eval(context, model, value, true, &value))
        return number;
    if (z3.Z3_is_algebraic_number(context, value))
        value = z3.Z3_get_algebraic_number_lower(context, value, DECIMAL_PLACES);
    else if (!z3.Z3_get_numeral_small(context, value, &number.numerator, &number.denominator))
        number.denominator = 0;
    number.value = z3.Z3_get_numeral_double(context, value);
    return number;
}

static unsigned steps_of(Z3_context context, Z3_solver solver)
{
    Z3_stats counts = z3.Z3_solver_get_statistics(context, solver);
    z3.Z3_stats_inc_ref(context, counts);
    for (unsigned k = 0; k < z3.Z3_stats_size(context, counts); k++)
        if (strcmp(z3.Z3_stats_get_key(context, counts, k), "rlimit count") == 0 &&
            z3.Z3_stats_is_uint(context, counts, k))
            return z3.Z3_stats_get_uint_value(context, counts, k);
    return 0;
}

/* Nothing is released, since the process ends. */
static void solve(const void *input, void *output)
{
    const PopNlsatRequest *request = input;
    PopNlsatReply *reply = output;
    set_number("rlimit", request->most_steps);
    set_number("memory_max_size", 500);
    set_number("nlsat.seed", request->order);
    z3.Z3_global_param_set("nlsat.shuffle_vars", request->order > 0 ? "true" : "false");
    Z3_context context = z3.Z3_mk_context(z3.Z3_mk_config());
    z3.Z3_set_error_handler(context, NULL);
    Z3_tactic tactic = z3.Z3_mk_tactic(context, "qfnra-nlsat");
    z3.Z3_tactic_inc_ref(context, tactic);
    Z3_solver solver = z3.Z3_mk_solver_from_tactic(context, tactic);
    z3.Z3_solver_inc_ref(context, solver);
    z3.Z3_solver_from_string(context, solver, request->script);
    if (z3.Z3_get_error_code(context) != Z3_OK)
        return;
    Z3_lbool answer = z3.Z3_solver_check(context, solver);
    if (answer == Z3_L_UNDEF || z3.Z3_get_error_code(context) != Z3_OK)
        return;
    reply->answer = answer == Z3_L_TRUE ? POP_SOLVABLE : POP_UNSOLVABLE;
    reply->steps = steps_of(context, solver);
    if (answer == Z3_L_TRUE) {
        Z3_model model = z3.Z3_solver_get_model(context, solver);
        z3.Z3_model_inc_ref(context, model);
        for (unsigned k = 0; k < POP_NLSAT_UNKNOWNS; k++)
            reply->solution[k] = value_of(context, model, k);
    }
    reply->seconds = (double)clock() / CLOCKS_PER_SEC;
}

PopNlsatReply pop_nlsat(PopNlsatRequest request)
{
    PopNlsatReply reply = {0};
    bool has_answer = !pop_z3_trouble() &&
                      pop_call_isolated((PopIsolatedCall){.function = solve,
                                                          .request = &request,
                                                          .reply = &reply,
                                                          .reply_size = sizeof reply,
                                                          .milliseconds = MOST_MILLISECONDS}) &&
                      reply.answer != POP_NO_ANSWER;
    return has_answer ? reply
                      : (PopNlsatReply){.steps = request.most_steps,
                                        .seconds = MOST_MILLISECONDS / 1000.0};
}

#endif
