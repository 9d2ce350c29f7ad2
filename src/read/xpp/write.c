/* The text of the study. */
#include "read/xpp/xpp.h"

#include "read/text/plain.h"

#include <string.h>

/* A list starts a new line past this column. */
enum { LIST_WIDTH = 72 };

typedef struct {
    PopXpp *xpp;
    PopText *out;
    /* The keyword of the open list, if there is one, and where its line starts. */
    const char *list;
    size_t line_start;
    bool wants_gap;
} Writer;

static void add_comment(PopText *out, const char *indent, const char *lines)
{
    for (const char *at = lines ? lines : ""; *at;) {
        const char *end = at + strcspn(at, "\n");
        const char *line = pop_safe_prose(
            out->arena, pop_substring(out->arena, at, (size_t)(end - at)), POP_PROSE_COMMENT);
        pop_text_format(out, "%s#%s%s\n", indent, line ? " " : "", line ? line : "");
        at = end + (*end == '\n');
    }
}

static void end_list(Writer *writer)
{
    pop_text_add(writer->out, writer->list ? "\n" : "");
    writer->list = NULL;
}

static void start_line(Writer *writer, const char *comment)
{
    end_list(writer);
    pop_text_add(writer->out, writer->wants_gap ? "\n" : "");
    writer->wants_gap = false;
    add_comment(writer->out, "  ", comment);
    writer->line_start = writer->out->length;
    pop_text_add(writer->out, "  ");
}

static void start_item(Writer *writer, const char *keyword, const char *comment)
{
    if (writer->list && pop_same(writer->list, keyword) && !comment &&
        writer->out->length - writer->line_start < LIST_WIDTH) {
        pop_text_add(writer->out, ", ");
        return;
    }
    start_line(writer, comment);
    pop_text_format(writer->out, "%s ", keyword);
    writer->list = keyword;
}

static void add_formula(Writer *writer, PopXppFormula formula, PopXppPlace place)
{
    PopXpp *xpp = writer->xpp;
    pop_xpp_print(writer->out, formula);
    xpp->operations += formula->size;
    if (xpp->operations > POP_XPP_MOST_OPERATIONS)
        POP_XPP_FAIL(xpp, place, "use a smaller model",
                     "written out, the formulas pass the limit of %d operations",
                     POP_XPP_MOST_OPERATIONS);
    if (writer->out->length > POP_LARGEST_FILE)
        POP_XPP_FAIL(xpp, place, "use a smaller model",
                     "as a study, the model passes the limit of %d bytes", POP_LARGEST_FILE);
}

static void add_value(Writer *writer, const PopXppSymbol *symbol, PopXppFormula value)
{
    pop_text_format(writer->out, "%s = ", symbol->study_name);
    add_formula(writer, value, symbol->place);
}

static void write_heading(Writer *writer)
{
    PopXpp *xpp = writer->xpp;
    PopText *out = writer->out;
    const char *slash = strrchr(xpp->file->path, '/');
    const char *name = slash ? slash + 1 : xpp->file->path;
    const char *dot = strrchr(name, '.');
    const char *head = pop_text_string(&xpp->head);
    head += strspn(head, "\n");
    size_t length = strlen(head);
    while (length > 0 && head[length - 1] == '\n')
        length--;
    add_comment(out, "", pop_substring(xpp->arena, head, length));
    name = dot && dot > name ? pop_substring(xpp->arena, name, (size_t)(dot - name)) : name;
    const char *title = pop_safe_prose(xpp->arena, name, POP_PROSE_TITLE);
    pop_text_format(out, "%smodel \"%s\"\n", length > 0 ? "\n" : "", title ? title : "");
}

static void write_parameters(Writer *writer)
{
    const PopXppSymbols *symbols = &writer->xpp->symbols;
    for (size_t k = 0; k < symbols->count; k++) {
        const PopXppSymbol *symbol = symbols->items[k];
        if (symbol->kind != POP_XPP_PARAMETER)
            continue;
        const char *comment = symbol->comment;
        if (symbol->is_frozen)
            comment = pop_format(writer->xpp->arena,
                                 "%s%s is no parameter here: the equations are written out for "
                                 "this value.",
                                 comment ? comment : "", symbol->study_name);
        start_item(writer, symbol->is_frozen ? "let" : "param", comment);
        add_value(writer, symbol, symbol->body);
    }
}

static void write_let(Writer *writer, const PopXppSymbol *symbol)
{
    if (symbol->is_expanded) {
        pop_text_format(&writer->xpp->notes, "The function %s is written out where it is called.\n",
                        symbol->name);
        return;
    }
    start_line(writer, symbol->comment);
    pop_text_format(writer->out, "let %s", symbol->study_name);
    for (size_t k = 0; k < symbol->argument_count; k++)
        pop_text_format(writer->out, "%s%s", k == 0 ? "(" : ", ", symbol->study_arguments[k]);
    pop_text_add(writer->out, symbol->argument_count > 0 ? ") = " : " = ");
    writer->xpp->operations += 4 * symbol->argument_count;
    add_formula(writer, symbol->body, symbol->place);
    pop_text_add(writer->out, "\n");
}

/* The constant ones go before the states, whose initial values may use them. */
static void write_definitions(Writer *writer, bool are_constant)
{
    const PopXppSymbols *definitions = &writer->xpp->definitions;
    for (size_t k = 0; k < definitions->count; k++)
        if ((definitions->items[k]->body->uses == 0) == are_constant)
            write_let(writer, definitions->items[k]);
}

static void write_states(Writer *writer)
{
    const PopXppSymbols *states = &writer->xpp->states;
    for (size_t k = 0; k < states->count; k++) {
        start_item(writer, "state", states->items[k]->initial_comment);
        add_value(writer, states->items[k], states->items[k]->initial);
    }
    for (size_t k = 0; k < states->count; k++) {
        start_item(writer, "range", NULL);
        pop_text_format(writer->out, "%s in (-inf, inf)", states->items[k]->study_name);
    }
}

static void write_equations(Writer *writer)
{
    const PopXppSymbols *states = &writer->xpp->states;
    for (size_t k = 0; k < states->count; k++) {
        const PopXppSymbol *state = states->items[k];
        start_line(writer, state->comment);
        pop_text_format(writer->out, "%s%s = ", state->study_name,
                        pop_xpp_is_map(writer->xpp) ? "[n+1]" : "'");
        add_formula(writer, state->body, state->place);
        pop_text_add(writer->out, "\n");
    }
    for (size_t k = 0; k < states->count; k++) {
        if (!states->items[k]->is_delayed)
            continue;
        start_item(writer, "history", NULL);
        add_value(writer, states->items[k], states->items[k]->history);
    }
}

static void write_event(Writer *writer, const PopXppEvent *event)
{
    start_line(writer, event->comment);
    pop_text_add(writer->out, "when ");
    add_formula(writer, event->condition, event->place);
    for (size_t k = 0; k < event->count; k++) {
        const PopXppAssignment *assignment = &event->assignments[k];
        pop_text_format(writer->out, "%s %s = ", k == 0 ? ":" : ",",
                        assignment->symbol->study_name);
        add_formula(writer, assignment->value, assignment->target);
    }
    pop_text_add(writer->out, "\n");
}

static void write_settings(Writer *writer)
{
    PopXpp *xpp = writer->xpp;
    start_line(writer, pop_text_string(&xpp->remarks));
    pop_text_add(writer->out, "with until = ");
    add_formula(writer, xpp->total, xpp->total->place);
    if (!pop_xpp_is_map(xpp)) {
        pop_text_add(writer->out, ", dt = ");
        add_formula(writer, xpp->dt, xpp->dt->place);
    }
    pop_text_add(writer->out, "\n");
    add_comment(writer->out, "  ", pop_xpp_take_comment(xpp));
    if (xpp->dropped_options.length > 0)
        pop_text_format(&xpp->notes, "Not carried over, options of XPPAUT's run: %s\n",
                        xpp->dropped_options.bytes);
    pop_text_add(writer->out, xpp->notes.length > 0 ? "\n" : "");
    add_comment(writer->out, "  ", pop_text_string(&xpp->notes));
}

void pop_xpp_write(PopXpp *xpp, PopText *study)
{
    Writer writer = {.xpp = xpp, .out = study};
    write_heading(&writer);
    write_parameters(&writer);
    write_definitions(&writer, true);
    write_states(&writer);
    writer.wants_gap = true;
    write_definitions(&writer, false);
    write_equations(&writer);
    for (size_t k = 0; k < xpp->event_count; k++)
        if (xpp->events[k].count > 0)
            write_event(&writer, &xpp->events[k]);
    writer.wants_gap = true;
    for (size_t k = 0; k < xpp->symbols.count; k++)
        if (xpp->symbols.items[k]->kind == POP_XPP_AUX && xpp->symbols.items[k]->study_name)
            write_let(&writer, xpp->symbols.items[k]);
    write_settings(&writer);
}
