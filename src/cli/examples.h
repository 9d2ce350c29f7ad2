/* The bundled studies, which the build copies into the program. */
#ifndef POP_CLI_EXAMPLES_H
#define POP_CLI_EXAMPLES_H

typedef struct {
    /* "folder/stem" */
    const char *name;
    const char *text;
} Example;

/* The last has no name. */
extern const Example EXAMPLES[];

#endif
