#include "matrix/signal/words.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "matrix/signal/error.h"

static const struct {
    const char *typed, *folded;
} spellings[] = {
    {"color", "colour"},
    {"programme", "program"},
    {"center", "centre"},
    {"gray", "grey"},
};

static bool is_letter(char c)
{
    return isalpha((unsigned char)c);
}

/* The folded spelling of a whole word that starts at `at`, which is then stepped over. */
static const char *respell(const char **at)
{
    for (size_t i = 0; i < XP_COUNT_OF(spellings); i++) {
        if (tolower((unsigned char)**at) != spellings[i].typed[0])
            continue;
        const char *after = xp_text_after(*at, spellings[i].typed);
        if (after && !is_letter(*after)) {
            *at = after;
            return spellings[i].folded;
        }
    }
    return NULL;
}

void xp_word_fold(char out[XP_WORD_MAX], const char *word)
{
    size_t n = 0;
    while (*word && n + sizeof "programme" < XP_WORD_MAX) {
        const char *folded = n == 0 || !is_letter(out[n - 1]) ? respell(&word) : NULL;
        if (folded)
            n = (size_t)(stpcpy(out + n, folded) - out);
        else
            out[n++] = (char)tolower((unsigned char)*word++);
    }
    out[n] = '\0';
}

bool xp_word_equal(const char *a, const char *b)
{
    char folded_a[XP_WORD_MAX], folded_b[XP_WORD_MAX];
    xp_word_fold(folded_a, a);
    xp_word_fold(folded_b, b);
    return strcmp(folded_a, folded_b) == 0;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edits from a to b, a swap of neighbours counting as one. Gives up with `enough` as soon as they
 * are sure to be that many, which for most candidates is within a few letters. */
static size_t edit_distance(const char *a, const char *b, size_t enough)
{
    size_t length_a = strlen(a), length_b = strlen(b);
    if (length_a + length_b - 2 * least(length_a, length_b) >= enough)
        return enough;
    uint8_t rows[3][XP_WORD_MAX] = {0};
    for (size_t j = 0; j <= length_b; j++)
        rows[0][j] = (uint8_t)j;
    for (size_t i = 1; i <= length_a; i++) {
        uint8_t *row = rows[i % 3];
        const uint8_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        size_t fewest = row[0] = (uint8_t)i;
        for (size_t j = 1; j <= length_b; j++) {
            size_t edits = least(above[j], row[j - 1]) + 1;
            edits = least(edits, (size_t)above[j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                edits = least(edits, (size_t)two_above[j - 2] + 1);
            row[j] = (uint8_t)edits;
            fewest = least(fewest, edits);
        }
        if (fewest >= enough)
            return enough;
    }
    return rows[length_a % 3][length_b];
}

void xp_suggestion_offer(xp_suggestion *suggestion, const char *candidate)
{
    if (!suggestion->best[0]) {
        xp_word_fold(suggestion->folded, suggestion->typed);
        suggestion->distance = XP_WORD_MAX;
    }
    char folded[XP_WORD_MAX];
    xp_word_fold(folded, candidate);
    size_t distance = edit_distance(suggestion->folded, folded, suggestion->distance);
    if (distance < suggestion->distance) {
        xp_text_copy(suggestion->best, sizeof suggestion->best, candidate);
        suggestion->distance = distance;
    }
}

static bool continues_character(char c)
{
    return ((unsigned char)c & 0xc0) == 0x80;
}

bool xp_text_copy(char *out, size_t size, const char *text)
{
    size_t length = strnlen(text, size);
    bool fits = length < size;
    if (!fits)
        for (length = size - 1; length > 0 && continues_character(text[length]);)
            length--;
    memmove(out, text, length);
    out[length] = '\0';
    return fits;
}

bool xp_text_append(char *out, size_t size, const char *text)
{
    size_t used = strlen(out);
    return xp_text_copy(out + used, size - used, text);
}

static char *skip_space(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    return text;
}

char *xp_text_trim(char *text)
{
    text = skip_space(text);
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text;
}

char *xp_text_next_word(char **rest)
{
    char *word = skip_space(*rest), *end = word;
    while (*end && !isspace((unsigned char)*end))
        end++;
    *rest = skip_space(end);
    *end = '\0';
    return word;
}

char *xp_text_unquote(char *text)
{
    size_t length = strlen(text);
    if (length < 2 || !strchr("\"'", text[0]) || strchr(text + 1, text[0]) != text + length - 1)
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

const char *xp_text_after(const char *text, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncasecmp(text, prefix, length) == 0 ? text + length : NULL;
}

bool xp_text_ends_with(const char *text, const char *suffix)
{
    size_t length = strlen(text), wanted = strlen(suffix);
    return length >= wanted && strcasecmp(text + length - wanted, suffix) == 0;
}

/* Bytes in the well-formed character at `text`, or 0. */
static size_t character_size(const char *text, size_t left)
{
    static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned lead = (unsigned char)text[0];
    if (lead < 0x80)
        return 1;
    size_t size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead > 0xf4 || size > left)
        return 0;
    unsigned code = lead & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if (!continues_character(text[i]))
            return 0;
        code = code << 6 | ((unsigned char)text[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < smallest[size] || code > 0x10ffff || surrogate ? 0 : size;
}

bool xp_text_is_utf8(const char *text, size_t size)
{
    for (size_t at = 0, step; at < size; at += step)
        if (!(step = character_size(text + at, size - at)))
            return false;
    return true;
}

void xp_text_mend(char *text)
{
    for (size_t at = 0, size = strlen(text); at < size;) {
        size_t step = character_size(text + at, size - at);
        if (!step)
            text[at] = '?';
        at += step ? step : 1;
    }
}
