/* What a column's heading says that it holds. */
#include "read/table/entry.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_HEADING = 120, MOST_WORDS = 12 };

/* Each is a list of words between spaces. The first three must be the whole heading. */
static const char STEPS[] =
    " h dt dx dy dz ds dr tau τ Δt Δx Δy Δz δt δx ∆t ∆x deltat deltax deltay "
    "stepsize steplength timestep timestepsize spacing gridspacing hmax "
    "meshwidth cellsize elementsize schrittweite ";
static const char COUNTS[] =
    " n nx ny nz nt cells ncells steps nsteps timesteps points npoints npts "
    "nodes nnodes elements nel nelem dof dofs ndof ndofs intervals panels "
    "cellcount gridpoints unknowns 1h 1dt 1dx ";
static const char RESOLUTIONS[] = " step size mesh grid meshsize gridsize resolution ";
static const char ERRORS[] = " l1 l2 linf linfty linfinity l∞ rms rmse mae mse residual خطا ";
static const char ORDERS[] =
    " order orders ord rate rates eoc ooc roc noc ratio slope ordnung ordre "
    "orden ordem ordine gci ";
static const char ORDINALS[] = " first second third fourth fifth 1st 2nd 3rd 4th 5th high low ";
static const char VALUES[] =
    " value values val phi φ result solution approx approximation estimate "
    "computed numerical wert valeur valor ";
static const char OTHERS[] =
    " cpu cputime time times runtime walltime elapsed wall sec secs seconds "
    "ms cost work iter iters iterations its nfev evals evaluations memory "
    "flops zeit temps exact analytic analytical reference level index run "
    "cycle refinement id mean average total fit note notes comment comments remark remarks ";
static const char QUALIFIERS[] =
    " l1 l2 linf l∞ h1 max abs rel absolute relative rms cpu wall step "
    "mesh grid time observed delta global local ";
static const char NOUNS[] = " error err norm time size step order rate t x ";

typedef struct {
    char items[MOST_WORDS][LONGEST_HEADING + 3];
    size_t count;
    /* All that stands before a unit in brackets, run together. */
    char whole[LONGEST_HEADING + 3];
} Phrase;

static void append(char *word, char byte)
{
    size_t length = strlen(word);
    word[length] = (char)tolower((unsigned char)byte);
    word[length + 1] = '\0';
}

static void split_words(const char *text, Phrase *phrase)
{
    bool in_word = false;
    bool in_unit = false;
    for (size_t at = 0; text[at] && at < LONGEST_HEADING; at++) {
        bool is_letter = isalnum((unsigned char)text[at]) || (unsigned char)text[at] >= 0x80;
        in_unit |= text[at] == '(' || text[at] == '[' || text[at] == '=';
        if (is_letter && !in_word && phrase->count++ == MOST_WORDS) {
            phrase->count = MOST_WORDS;
            return;
        }
        if (is_letter)
            append(phrase->items[phrase->count - 1], text[at]);
        if (is_letter && !in_unit)
            append(phrase->whole, text[at]);
        in_word = is_letter;
    }
}

static bool lists(const char *list, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = list; length > 0 && (at = strstr(at + 1, word)) != NULL;)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

static bool names_error(const char *word)
{
    size_t length = strlen(word);
    return lists(ERRORS, word) || strncmp(word, "err", 3) == 0 || strstr(word, "error") ||
           strstr(word, "fehler") || (length > 3 && pop_same(word + length - 3, "err"));
}

static PopHeading axis_heading(const Phrase *phrase)
{
    /* "step size h" and "number of cells" */
    bool is_count = lists(" number num no of ", phrase->items[0]) && phrase->count > 1;
    const char *last = phrase->items[phrase->count - 1];
    bool ends_in_symbol = phrase->count > 1 && (lists(" step time mesh grid ", phrase->items[0]) ||
                                                lists(COUNTS, phrase->items[0]));
    if (lists(STEPS, phrase->whole) || (ends_in_symbol && lists(STEPS, last)))
        return POP_HEADING_STEP;
    if (lists(COUNTS, phrase->whole) || ((is_count || ends_in_symbol) && lists(COUNTS, last)))
        return POP_HEADING_COUNT;
    return lists(RESOLUTIONS, phrase->whole) ? POP_HEADING_RESOLUTION : POP_HEADING_UNKNOWN;
}

PopHeading pop_table_heading(const char *text)
{
    Phrase phrase = {0};
    split_words(text, &phrase);
    if (phrase.count == 0)
        return POP_HEADING_UNKNOWN;
    bool is_error = lists(ERRORS, phrase.whole) || (strchr(text, '|') && strchr(text, '-'));
    bool is_order = false;
    bool is_value = false;
    bool is_other = pop_same(text, "t");
    for (size_t i = 0; i < phrase.count; i++) {
        const char *word = phrase.items[i];
        /* "second order" and "error of order 2" name a scheme. */
        bool is_scheme =
            (i > 0 && lists(ORDINALS, phrase.items[i - 1])) ||
            (is_error && i + 1 < phrase.count && isdigit((unsigned char)phrase.items[i + 1][0]));
        is_order |= lists(ORDERS, word) && !is_scheme;
        is_error |= names_error(word);
        is_value |= lists(VALUES, word);
        is_other |= lists(OTHERS, word);
    }
    /* The logarithm of a ratio of errors is an order. */
    if (is_error && (is_order || pop_heading_is_logarithm(text)))
        return POP_HEADING_ERROR_OR_ORDER;
    if (is_order || is_error)
        return is_order ? POP_HEADING_ORDER : POP_HEADING_ERROR;
    PopHeading axis = axis_heading(&phrase);
    if (axis != POP_HEADING_UNKNOWN)
        return axis;
    return is_other ? POP_HEADING_OTHER : is_value ? POP_HEADING_VALUE : POP_HEADING_UNKNOWN;
}

bool pop_heading_is_logarithm(const char *text)
{
    Phrase phrase = {0};
    split_words(text, &phrase);
    for (size_t i = 0; i < phrase.count; i++) {
        const char *word = phrase.items[i];
        if (lists(" log ln lg logarithm logh logdt logdx logn log₂ log₁₀ ", word) ||
            (strncmp(word, "log", 3) == 0 &&
             (isdigit((unsigned char)word[3]) || strncmp(word + 3, "err", 3) == 0)))
            return true;
        /* "error in log S" is an error like any other. */
        if (lists(" in of ", word))
            break;
    }
    return false;
}

bool pop_heading_is_axis(PopHeading heading)
{
    return heading >= POP_HEADING_STEP && heading <= POP_HEADING_RESOLUTION;
}

bool pop_heading_goes_on(const char *word, const char *next)
{
    Phrase first = {0};
    Phrase second = {0};
    split_words(word, &first);
    split_words(next, &second);
    return next[0] == '(' || next[0] == '[' ||
           (lists(QUALIFIERS, first.whole) && lists(NOUNS, second.items[0]));
}
