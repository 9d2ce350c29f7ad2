#include "report/text/csv.h"

#include "base/number.h"
#include "report/text/escape.h"

#include <math.h>
#include <string.h>

void pop_csv_add_field(PopText *out, const char *text)
{
    if (!strpbrk(text, ",\"\r\n")) {
        pop_text_add(out, text);
        return;
    }
    pop_text_add(out, "\"");
    for (const char *at = text; *at; at++) {
        pop_text_add(out, *at == '"' ? "\"" : "");
        pop_text_add_bytes(out, at, 1);
    }
    pop_text_add(out, "\"");
}

static void add_inert_text(PopText *out, PopArena *arena, const char *text)
{
    const char *clean = pop_clean_lines(arena, text);
    char first = clean[strspn(clean, " \n")];
    bool is_formula = first != '\0' && strchr("=+-@", first);
    pop_csv_add_field(out, is_formula ? pop_format(arena, "'%s", clean) : clean);
}

void pop_csv_table(PopText *out, const PopTable *table)
{
    PopArena *arena = pop_arena_new();
    for (size_t column = 0; column < table->column_count; column++) {
        pop_text_add(out, column > 0 ? "," : "");
        add_inert_text(out, arena, table->columns[column].heading);
    }
    pop_text_add(out, "\n");
    for (size_t row = 0; row < table->row_count; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            const PopCell *cell = &table->rows[row][column];
            pop_text_add(out, column > 0 ? "," : "");
            if (table->columns[column].kind == POP_COLUMN_TEXT)
                add_inert_text(out, arena, cell->text);
            else if (!isnan(cell->number))
                pop_text_add(out, pop_number_text(cell->number).text);
        }
        pop_text_add(out, "\n");
    }
    pop_arena_free(arena);
}
