#include "matrix/signal/problems.h"

#include <stdarg.h>

#include "matrix/signal/log.h"

static void keep(xp_problems *problems, xp_place place, const char *kind, const char *format,
                 va_list values)
{
    int index = problems->errors + problems->warnings;
    if (index >= XP_PROBLEMS_MAX)
        return;
    xp_error *kept = &problems->kept[index];
    char text[2 * sizeof kept->text];
    vsnprintf(text, sizeof text, format, values);
    if (place.file && place.line)
        xp_error_set(kept, "%s:%d: %s%s", place.file, place.line, kind, text);
    else
        xp_error_set(kept, "%s: %s%s", place.file ? place.file : "crosspoint", kind, text);
    xp_log_scrub(kept->text);
}

void xp_problems_add(xp_problems *problems, xp_place place, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    keep(problems, place, "", format, values);
    va_end(values);
    problems->errors++;
}

void xp_problems_warn(xp_problems *problems, xp_place place, const char *format, ...)
{
    /* Warnings leave room for the errors, which matter more. */
    if (problems->warnings >= XP_PROBLEMS_MAX / 2)
        return;
    va_list values;
    va_start(values, format);
    keep(problems, place, "warning: ", format, values);
    va_end(values);
    problems->warnings++;
}

bool xp_problems_are_many(const xp_problems *problems)
{
    return problems->errors >= XP_PROBLEMS_MAX;
}

int xp_problems_report(xp_problems *problems, FILE *to)
{
    int errors = problems->errors, count = errors + problems->warnings;
    for (int i = 0; i < count && i < XP_PROBLEMS_MAX; i++)
        fprintf(to, "%s\n", problems->kept[i].text);
    if (count >= XP_PROBLEMS_MAX)
        fprintf(to, "Only the first %d problems are shown.\n", XP_PROBLEMS_MAX);
    problems->errors = problems->warnings = 0;
    return errors;
}
