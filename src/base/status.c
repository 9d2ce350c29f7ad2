#include "base/status.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

void pop_error_set(PopError *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->located = false;
}
