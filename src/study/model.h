/* A model and its schemes, as read: plain data over one expression graph. */
#ifndef POP_STUDY_MODEL_H
#define POP_STUDY_MODEL_H

#include "eval/program.h"
#include "expr/expr.h"

typedef enum {
    POP_SETTING,
    POP_PARAMETER,
    POP_INITIAL_VALUE,
    /* A name that a claim's `for` line brings in. */
    POP_FREE_VALUE,
    /* Of a `near` point, with the guess as its definition; or of one with `where`. */
    POP_COORDINATE,
    /* Filled in by a check function. */
    POP_RESULT,
    /* The derivative of one input by another, which each scenario defines. */
    POP_SLOPE
} PopInputKind;

/* The settings are the first inputs. */
enum { POP_DT, POP_UNTIL, POP_TOLERANCE, POP_SETTING_COUNT };

typedef struct PopPoint PopPoint;
typedef struct PopSpace PopSpace;
typedef struct PopDelay PopDelay;

typedef struct {
    PopExpr low, high;
    bool open_low, open_high;
    /* "file:line:column" of its line, or NULL. */
    const char *place;
} PopRange;

/* A value that is fixed before a run starts. Only an event changes one. */
typedef struct {
    PopInputKind kind;
    PopExpr variable;
    /* In other inputs; NULL for a free value or a result. */
    PopExpr definition;
    /* "file:line:column" of the definition, or NULL. */
    const char *place;
    /* The scheme that declares it, or NULL. */
    const char *owner;
    const PopPoint *point;
    /* Of a parameter with a `range` line, and otherwise NULL. */
    const PopRange *range;
    /* Of a slope. */
    PopExpr slope_of, slope_by;
} PopInput;

typedef struct {
    /* The variable at level 0; it bears the state's name. */
    PopExpr variable;
    /* The input that holds its initial value. */
    size_t initial;
    /* Where searches look. */
    PopExpr low, high;
    bool open_low, open_high;
    /* Its values before time 0, in t. */
    PopExpr history;
    /* Its new infections, and "file:line:column" of its `infected` and `infection` lines; NULL
     * without them. */
    PopExpr infection;
    const char *infected_place, *infection_place;
} PopState;

struct PopPoint {
    const char *name;
    /* In the inputs. With `near` or `where` they are bare inputs, one after another. */
    PopExpr *coordinates;
    bool is_near;
    /* With `where`: the condition on the states, and the method that finds those that meet it. */
    PopExpr condition;
    const struct PopCheckMethod *finder;
};

typedef struct {
    const char *name;
    /* In the time and the inputs. */
    PopExpr *values;
} PopSolution;

/* When the condition turns true, the targets (states or parameters) take the values, all at once.
 */
typedef struct {
    PopExpr condition;
    PopExpr *targets, *values;
    size_t count;
    /* Each value is what was written, times the factor if that is not NULL: an amount is set by
     * its concentration. A factor is never taken at the trigger. */
    PopExpr *written, *factors;
    /* The options. Either expression may be NULL. */
    PopExpr delay, priority;
    bool has_options, takes_trigger_values, is_cancellable, starts_false;
} PopEvent;

/* A `let`, kept for display. */
typedef struct {
    PopExpr *items;
    size_t count;
} PopLets;

typedef struct {
    const char *name;
    /* One equation for each state, with n+1 as the newest level. NULL for a built-in scheme. */
    PopExpr *left, *right;
    /* How many levels from n down the equations use. */
    size_t depth;
    PopLets lets;
} PopScheme;

typedef struct {
    const char *title;
    PopGraph *graph;
    PopExpr time;

    PopInput *inputs;
    size_t input_count;
    PopState *states;
    size_t state_count;

    /* A model has either the rates of its differential equations or a map. */
    PopExpr *rates;
    PopScheme *map;
    /* NULL without space. */
    PopSpace *space;
    /* NULL without delay. */
    PopDelay *delay;

    PopEvent *events;
    size_t event_count;
    PopPoint **points;
    size_t point_count;
    PopLets lets;
} PopModel;

/* Whether it is a parameter of the model whose value is a number, and no formula in others. */
bool pop_is_plain_parameter(const PopInput *input);

/* Of such a parameter: its `range` line, or else the numbers with the sign of its value. */
PopRange pop_parameter_range(PopGraph *graph, const PopInput *input);

/* With a depth of 1 and no extras. */
PopLayout pop_model_layout(const PopModel *model);

/* The variables of all states at one level. */
PopExpr *pop_model_states(const PopModel *model, PopGraph *graph, int level);

/* The variables of all states at the levels from n+1 down to n+1-depth, in the order of slots. */
PopExpr *pop_model_levels(const PopModel *model, PopGraph *graph, size_t depth);

/* The inputs that hold the initial values. */
PopExpr *pop_model_initial_values(const PopModel *model, PopGraph *graph);

/* The time that one step takes: dt, or 1 for a map. */
PopExpr pop_model_step(const PopModel *model, PopGraph *graph);

/* Moves every state up by `levels`, and the time with it. */
void pop_model_shift(const PopModel *model, PopGraph *graph, PopExpr *roots, size_t count,
                     int levels);

/* Whether any event has options, a delay, or may fire at time 0. */
bool pop_has_event_options(const PopModel *model);
bool pop_has_delayed_events(const PopModel *model);
bool pop_has_starting_events(const PopModel *model);

/* Whether the passing of time, or the start of a run, can set an event off at a state of rest. */
static inline bool pop_event_is_timed(const PopEvent *event)
{
    return pop_uses(event->condition, POP_TIME) || event->starts_false;
}

static inline const char *pop_state_name(const PopModel *model, size_t index)
{
    return model->states[index].variable->name;
}

#endif
