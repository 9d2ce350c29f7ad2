#include "report/terminal.h"

#include "expr/print.h"
#include "report/text/cell.h"
#include "report/text/escape.h"
#include "report/text/summary.h"

#include <string.h>

enum { LINE_WIDTH = 96, VERDICT_WIDTH = 11, CLAIM_INDENT = 2 + VERDICT_WIDTH, COLUMN_GAP = 2 };

/* Parameters of ANSI's "select graphic rendition". */
static const char BOLD[] = "1";
static const char ALARM[] = "1;31";
static const char *const VERDICT_COLOURS[POP_VERDICT_COUNT] = {
    [POP_PROVED] = "36", [POP_HOLDS] = "32", [POP_REFUTED] = "35", [POP_UNDECIDED] = "33"};

typedef struct {
    PopText *out;
    PopArena *arena;
    bool colour;
} Screen;

static const char *painted(const Screen *screen, const char *style, const char *text)
{
    return screen->colour ? pop_format(screen->arena, "\033[%sm%s\033[0m", style, text) : text;
}

static void add_spaces(PopText *out, size_t count)
{
    pop_text_format(out, "%*s", (int)count, "");
}

/* Fills lines from column `indent`, where the first one must already stand. Words stay whole. */
static void add_wrapped(const Screen *screen, const char *text, size_t indent)
{
    size_t column = indent;
    const char *at = pop_clean_line(screen->arena, text);
    for (at += strspn(at, " "); *at; at += strspn(at, " ")) {
        const char *word = pop_substring(screen->arena, at, strcspn(at, " "));
        size_t width = pop_display_width(word);
        if (column > indent && column + 1 + width > LINE_WIDTH) {
            pop_text_add(screen->out, "\n");
            add_spaces(screen->out, indent);
            column = indent;
        } else if (column > indent) {
            pop_text_add(screen->out, " ");
            column++;
        }
        pop_text_add(screen->out, word);
        column += width;
        at += strlen(word);
    }
    pop_text_add(screen->out, "\n");
}

static void add_detail(const Screen *screen, const char *label, const char *text)
{
    if (!text || !text[0])
        return;
    add_spaces(screen->out, CLAIM_INDENT);
    pop_text_format(screen->out, "%s %s\n", label, pop_clean_line(screen->arena, text));
}

static void add_claim(const Screen *screen, const PopFinding *finding)
{
    const char *verdict = pop_verdict_name(finding->verdict);
    bool as_expected = pop_finding_as_expected(finding);
    pop_text_format(screen->out, "%s %s", as_expected ? " " : painted(screen, ALARM, "!"),
                    painted(screen, VERDICT_COLOURS[finding->verdict], verdict));
    add_spaces(screen->out, VERDICT_WIDTH - strlen(verdict));

    const char *note = pop_finding_note(screen->arena, finding);
    bool needs_reassurance = as_expected && !note && finding->verdict >= POP_REFUTED;
    add_wrapped(screen,
                pop_format(screen->arena, "%s%s", pop_clean_line(screen->arena, finding->name),
                           needs_reassurance ? " (as expected)" : ""),
                CLAIM_INDENT);
    if (!as_expected)
        add_detail(screen, painted(screen, ALARM, "NOT AS EXPECTED:"),
                   pop_format(screen->arena, "the study expects '%s'",
                              pop_verdict_name(finding->expected)));
    add_detail(screen, painted(screen, BOLD, "note:"), note);
    if (finding->reason && finding->reason[0]) {
        add_spaces(screen->out, CLAIM_INDENT);
        add_wrapped(screen, finding->reason, CLAIM_INDENT);
    }
    if (finding->verdict == POP_REFUTED) {
        add_detail(screen, "witness:", pop_witness_text(screen->arena, finding));
        add_detail(screen, "replay: ", finding->replay);
    }
}

void pop_terminal_study(PopText *out, const PopStudyFindings *study, bool colour)
{
    Screen screen = {out, pop_arena_new(), colour};
    pop_text_add(out, painted(&screen, BOLD, pop_clean_line(screen.arena, study->file)));
    if (study->title && study->title[0])
        pop_text_format(out, ": %s", pop_clean_line(screen.arena, study->title));
    pop_text_add(out, study->finding_count > 0 ? "\n" : "\n  no claims\n");
    for (size_t i = 0; i < study->finding_count; i++)
        add_claim(&screen, &study->findings[i]);
    pop_text_add(out, "\n");
    pop_arena_free(screen.arena);
}

static void add_notable_places(const Screen *screen, const PopStudyFindings *study)
{
    for (size_t i = 0; i < study->finding_count; i++) {
        const PopFinding *finding = &study->findings[i];
        bool as_expected = pop_finding_as_expected(finding);
        if (!as_expected || pop_finding_is_newly_decided(finding))
            pop_text_format(
                screen->out, "%s %s:%zu: %s: %s\n",
                as_expected ? painted(screen, BOLD, "note:") : painted(screen, ALARM, "!"),
                pop_clean_line(screen->arena, study->file), finding->line,
                pop_verdict_name(finding->verdict), pop_clean_line(screen->arena, finding->name));
    }
}

void pop_terminal_totals(PopText *out, const PopStudyFindings *studies, size_t count, bool colour)
{
    Screen screen = {out, pop_arena_new(), colour};
    PopTally tally = pop_tally(studies, count);
    pop_text_format(out, "%zu claim%s", tally.claims, pop_plural(tally.claims));
    if (count > 1)
        pop_text_format(out, " in %zu studies", count);
    const char *separator = ": ";
    for (PopVerdict verdict = POP_PROVED; verdict < POP_VERDICT_COUNT; verdict++) {
        if (tally.verdicts[verdict] == 0)
            continue;
        pop_text_format(out, "%s%zu %s", separator, tally.verdicts[verdict],
                        painted(&screen, VERDICT_COLOURS[verdict], pop_verdict_name(verdict)));
        separator = ", ";
    }
    if (tally.noted > 0)
        pop_text_format(out, ". %zu newly decided", tally.noted);
    if (tally.unexpected > 0)
        pop_text_format(out, ". %zu %s.\n", tally.unexpected,
                        painted(&screen, ALARM, "NOT AS EXPECTED"));
    else if (tally.noted > 0)
        pop_text_add(out, ", which only --strict fails.\n");
    else
        pop_text_add(out, tally.claims > 0 ? ". All as expected.\n" : ".\n");
    for (size_t i = 0; count > 1 && i < count; i++)
        add_notable_places(&screen, &studies[i]);
    pop_arena_free(screen.arena);
}

static void add_caption(const Screen *screen, const char *caption)
{
    if (caption && caption[0])
        add_wrapped(screen, caption, 0);
}

static void add_formulas(const Screen *screen, const PopFormulas *formulas)
{
    PopArena *arena = screen->arena;
    add_caption(screen, formulas->caption);
    for (size_t i = 0; i < formulas->equation_count; i++) {
        const PopEquation *equation = &formulas->equations[i];
        const char *left = pop_expr_text(arena, equation->left, formulas->levels);
        const char *right = pop_expr_text(arena, equation->right, formulas->levels);
        if (equation->kind == POP_EQUATION_RATE) {
            if (pop_expr_binding(equation->left) != POP_BINDS_ATOM)
                left = pop_format(arena, "(%s)", left);
            left = pop_format(arena, formulas->dimensions > 0 ? "∂%s/∂t" : "%s'", left);
        }
        if (equation->kind == POP_EQUATION_EXPANSION)
            right = equation->remainder == 1
                        ? pop_format(arena, "%s + O(dt)", right)
                        : pop_format(arena, "%s + O(dt^%d)", right, equation->remainder);
        pop_text_format(screen->out, "  %s = %s\n", pop_clean_line(arena, left),
                        pop_clean_line(arena, right));
    }
}

/* Line 0 holds the headings. */
static const char *table_entry(PopArena *arena, const PopTable *table, size_t line, size_t column)
{
    if (line == 0)
        return pop_clean_line(arena, table->columns[column].heading);
    PopColumnKind kind = table->columns[column].kind;
    const PopCell *cell = &table->rows[line - 1][column];
    if (kind == POP_COLUMN_TEXT)
        return pop_clean_line(arena, cell->text);
    return pop_format(arena, "%s", pop_cell_number(kind, cell->number).text);
}

static void add_table_line(const Screen *screen, const PopTable *table, size_t line,
                           const size_t *widths)
{
    /* Spaces are owed until something follows them, so that no line ends in any. */
    size_t owed = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        const char *entry = table_entry(screen->arena, table, line, column);
        size_t slack = widths[column] - pop_display_width(entry);
        size_t before = table->columns[column].kind == POP_COLUMN_TEXT ? 0 : slack;
        owed += COLUMN_GAP + before;
        if (entry[0]) {
            add_spaces(screen->out, owed);
            pop_text_add(screen->out, entry);
            owed = 0;
        }
        owed += slack - before;
    }
    pop_text_add(screen->out, "\n");
}

static void add_table(const Screen *screen, const PopTable *table)
{
    size_t *widths = POP_NEW(screen->arena, size_t, table->column_count);
    for (size_t line = 0; line <= table->row_count; line++) {
        for (size_t column = 0; column < table->column_count; column++) {
            size_t width = pop_display_width(table_entry(screen->arena, table, line, column));
            widths[column] = width > widths[column] ? width : widths[column];
        }
    }
    add_caption(screen, table->caption);
    for (size_t line = 0; line <= table->row_count; line++)
        add_table_line(screen, table, line, widths);
}

void pop_terminal_evidence(PopText *out, const PopEvidence *evidence)
{
    Screen screen = {out, pop_arena_new(), false};
    const char *separator = "";
    for (size_t i = 0; i < evidence->count; i++) {
        const PopExhibit *exhibit = &evidence->exhibits[i];
        if (exhibit->plot)
            continue;
        pop_text_add(out, separator);
        separator = "\n";
        if (exhibit->formulas)
            add_formulas(&screen, exhibit->formulas);
        else if (exhibit->table)
            add_table(&screen, exhibit->table);
        else
            add_wrapped(&screen, exhibit->note, 0);
    }
    pop_arena_free(screen.arena);
}
