/* The `space` and `boundary` lines. */
#include "read/pop/build.h"

#include "expr/walk.h"
#include "study/space.h"

#include <math.h>

enum { DEFAULT_CELLS = 100, DEFAULT_CELLS_IN_2D = 32 };

static PopExpr declare_setting(PopReader *reader, const char *name)
{
    size_t input = pop_add_input(reader, POP_SETTING, name);
    pop_declare(reader, reader->builtins, POP_SYMBOL_INPUT, name, (PopSpan){0})->index = input;
    return reader->study.model.inputs[input].variable;
}

void pop_declare_space(PopReader *reader, const PopBlock *block)
{
    PopModel *model = &reader->study.model;
    for (size_t at = 0; at < block->count; at++) {
        const PopStatement *line = &block->statements[at];
        if (line->kind != POP_LINE_SPACE)
            continue;
        if (!model->space) {
            model->space = POP_NEW(reader->reading.arena, PopSpace, 1);
            model->space->cells = declare_setting(reader, "cells");
            model->space->wavenumber = declare_setting(reader, "wavenumber");
        }
        size_t axis = model->space->dimensions++;
        if (axis == 2)
            pop_read_fail(&reader->reading, line->span, "leave one out",
                          "space has one or two dimensions");
        const char *name = line->subject->text;
        model->space->spacings[axis] = declare_setting(reader, axis == 0 ? "dx" : "dy");
        model->space->places[axis] =
            pop_variable(model->graph, (PopVariable){.kind = POP_PLACE, .index = axis}, name);
        pop_declare(reader, reader->model, POP_SYMBOL_VALUE, name, line->subject->span)
            ->value.expr = model->space->places[axis];
    }
}

static void define_direction(PopReader *reader, const PopStatement *line, size_t axis)
{
    PopModel *model = &reader->study.model;
    PopSpace *space = model->space;
    const PopExpr *ends = pop_lower_values(reader, reader->model, line);
    POP_INVARIANT(space);
    space->lows[axis] = ends[0];
    space->highs[axis] = ends[1];
    if (ends[0] == ends[1] || pop_contains(pop_space_length(space, model->graph, axis),
                                           pop_unary(model->graph, POP_INFINITY, NULL)))
        pop_read_fail(&reader->reading, line->span, "give it two different, finite ends",
                      "the domain cannot be meshed");
    PopInput *spacing = &model->inputs[space->spacings[axis]->variable.index];
    spacing->definition = pop_binary(model->graph, POP_DIV,
                                     pop_space_length(space, model->graph, axis), space->cells);
    spacing->place = pop_span_place(reader->reading.arena, line->span);
    model->inputs[space->cells->variable.index].definition =
        pop_integer(model->graph, axis == 0 ? DEFAULT_CELLS : DEFAULT_CELLS_IN_2D);
}

static void define_boundary(PopReader *reader, const PopStatement *line, bool is_first)
{
    PopSpace *space = reader->study.model.space;
    const char *kind = line->subject->text;
    bool is_periodic = pop_same(kind, "periodic");
    if (!is_periodic && !pop_same(kind, "neumann") && !pop_same(kind, "dirichlet"))
        pop_read_fail(&reader->reading, line->subject->span,
                      "write neumann, periodic, or dirichlet S = 0", "unknown boundary '%s'", kind);
    if (!is_first && (is_periodic || space->is_periodic))
        pop_read_fail(&reader->reading, line->span, "keep one of the two",
                      "a periodic domain has no other boundary");
    space->is_periodic = is_periodic;
    for (size_t k = 0; k < line->value_count; k += 2) {
        const PopSyntax *name = line->values[k];
        PopExpr *wall =
            &space->walls[pop_symbol_of_kind(reader, reader->model, name, POP_SYMBOL_STATE)->index];
        if (*wall)
            pop_read_fail(&reader->reading, name->span, "keep one of the two",
                          "'%s' already has a boundary value", name->text);
        *wall = pop_lower(reader, reader->model, line->values[k + 1]).expr;
        if (pop_uses(*wall, POP_STATE))
            pop_read_fail(&reader->reading, line->values[k + 1]->span,
                          "write it in t, the place and parameters",
                          "a boundary value cannot use the states");
        pop_as_fixed(reader, *wall, line->values[k + 1]->span,
                     POP_USES(POP_TIME) | POP_USES(POP_PLACE));
    }
}

void pop_define_space(PopReader *reader, const PopBlock *block)
{
    PopModel *model = &reader->study.model;
    PopSpace *space = model->space;
    if (space && model->map)
        pop_read_fail(&reader->reading, block->heading,
                      "write the model as differential equations, and the lattice as a scheme",
                      "a map cannot have space");
    if (space) {
        space->walls = POP_NEW(reader->reading.arena, PopExpr, model->state_count);
        space->rates = POP_COPY(reader->reading.arena, PopExpr, model->rates, model->state_count);
        pop_drop_laplacians(model->graph, model->rates, model->state_count);
    }
    size_t axis = 0;
    size_t boundaries = 0;
    for (const PopStatement *line = block->statements; line < block->statements + block->count;
         line++) {
        if (line->kind == POP_LINE_BOUNDARY && !space)
            pop_read_fail(&reader->reading, line->span, "add a line such as: space x in [0, 1]",
                          "a boundary needs space");
        if (line->kind == POP_LINE_WHEN && space)
            pop_read_fail(&reader->reading, line->span, "switch a rate with if(...) instead",
                          "a model with space cannot have events");
        if (line->kind == POP_LINE_SPACE)
            define_direction(reader, line, axis++);
        if (line->kind == POP_LINE_BOUNDARY)
            define_boundary(reader, line, boundaries++ == 0);
    }
}

void pop_check_mesh_setting(PopReader *reader, const PopTarget *target, PopExpr value, PopSpan span,
                            bool is_exact)
{
    PopModel *model = &reader->study.model;
    const PopSpace *space = model->space;
    PopExpr input =
        space && target->input_count > 0 ? model->inputs[target->inputs[0]].variable : NULL;
    if (!input ||
        (input != space->cells && input != space->spacings[0] && input != space->spacings[1]))
        return;
    if (input == space->spacings[1])
        pop_read_fail(&reader->reading, span, "set cells, which both directions share",
                      "dy cannot be set");
    PopExpr cells =
        input == space->cells
            ? value
            : pop_binary(model->graph, POP_DIV, pop_space_length(space, model->graph, 0), value);
    const char *refusal = cells->op == POP_NUMBER && (is_exact || cells->value > 2)
                              ? pop_space_refusal(reader->reading.arena, model,
                                                  is_exact ? cells->value : floor(cells->value))
                              : NULL;
    if (refusal)
        pop_read_fail(&reader->reading, span, "choose another mesh", "%s", refusal);
}
