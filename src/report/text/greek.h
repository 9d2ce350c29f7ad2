/* The Greek alphabet, by name and by letter. */
#ifndef POP_REPORT_TEXT_GREEK_H
#define POP_REPORT_TEXT_GREEK_H

typedef struct {
    /* "beta", "Delta" */
    const char *name;
    const char *letter;
    /* For math mode. */
    const char *latex;
} PopGreek;

/* The entry with this name or this letter, or NULL. */
const PopGreek *pop_greek_find(const char *text);

#endif
