#include "report/symbol.h"

#include "expr/print.h"
#include "report/escape.h"
#include "report/greek.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const char *stem;
    /* NULL if there is none. */
    const char *subscript;
} Parts;

static Parts parts_of(PopArena *arena, const char *name)
{
    /* The result of a check function is named by its call, which must stay as it was written. */
    if (strpbrk(name, "(. "))
        return (Parts){name, NULL};
    const char *bar = strchr(name, '_');
    if (bar && bar > name && bar[1])
        return (Parts){pop_substring(arena, name, (size_t)(bar - name)), bar + 1};
    size_t length = strlen(name);
    while (length > 0 && isdigit((unsigned char)name[length - 1]))
        length--;
    if (length == 0 || !name[length])
        return (Parts){name, NULL};
    return (Parts){pop_substring(arena, name, length), name + length};
}

static void add_part(PopText *out, const char *part)
{
    const PopGreek *greek = pop_greek_find(part);
    if (greek && isupper((unsigned char)greek->name[0]))
        pop_text_format(out, "<mi mathvariant=\"normal\">%s</mi>", greek->letter);
    else if (greek)
        pop_text_format(out, "<mi>%s</mi>", greek->letter);
    else if (part[strspn(part, "0123456789")] == '\0')
        pop_text_format(out, "<mn>%s</mn>", part);
    else
        pop_text_format(out, "<mi>%s</mi>", pop_markup(out->arena, part));
}

void pop_symbol_add(PopText *out, const char *name, const char *level)
{
    if (pop_same(name, "dt") && !level) {
        pop_text_add(out, "<mrow><mi mathvariant=\"normal\">Δ</mi><mi>t</mi></mrow>");
        return;
    }
    Parts parts = parts_of(out->arena, name);
    if (!parts.subscript && !level) {
        add_part(out, parts.stem);
        return;
    }
    pop_text_add(out, "<msub>");
    add_part(out, parts.stem);
    pop_text_add(out, "<mrow>");
    if (parts.subscript)
        add_part(out, parts.subscript);
    if (level)
        pop_text_format(out, "%s%s", parts.subscript ? "<mo>,</mo>" : "", level);
    pop_text_add(out, "</mrow></msub>");
}

bool pop_symbol_is_word(PopArena *arena, const char *name)
{
    const char *stem = parts_of(arena, name).stem;
    return !pop_greek_find(stem) && pop_display_width(pop_clean_line(arena, stem)) > 1;
}

void pop_symbol_add_number(PopText *out, PopExpr number)
{
    const char *text = pop_rational_text(out->arena, number->exact);
    if (*text == '-') {
        pop_text_add(out, "<mo form=\"prefix\">−</mo>");
        text++;
    }
    int length = (int)strcspn(text, "/e");
    const char *rest = text + length;
    if (*rest == '/') {
        pop_text_format(out, "<mfrac><mn>%.*s</mn><mn>%s</mn></mfrac>", length, text, rest + 1);
        return;
    }
    pop_text_format(out, "<mn>%.*s</mn>", length, text);
    if (*rest == 'e')
        pop_text_format(out, "<mo>×</mo><msup><mn>10</mn><mn>%s%s</mn></msup>",
                        rest[1] == '-' ? "−" : "", rest + 1 + (rest[1] == '-'));
}
