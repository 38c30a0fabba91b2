#include "matrix/signal/textfile.h"

#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "matrix/signal/log.h"
#include "matrix/signal/path.h"
#include "matrix/signal/text.h"

#define GROWTH_MAX 3 /* bytes of UTF-8 from one byte of another encoding */

static const char utf8_mark[] = "\xef\xbb\xbf";

/* NULL if it is in bytes, of UTF-8 or Windows-1252. */
static const char *wide_encoding(const unsigned char *bytes, size_t size)
{
    /* Our files start with ASCII, so even unmarked UTF-16 shows in the first two bytes. */
    if (size >= 2 && ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1])))
        return "UTF-16LE";
    if (size >= 2 && ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1])))
        return "UTF-16BE";
    return NULL;
}

/* Returns the bytes written, or -1 if the input is not in the converter's encoding. */
static ssize_t convert(iconv_t converter, const void *bytes, size_t size, char *out)
{
    char *from = (char *)bytes, *to = out;
    size_t room = GROWTH_MAX * size;
    return iconv(converter, &from, &size, &to, &room) == (size_t)-1 ? -1 : to - out;
}

/* Line by line, since a file that two editors have touched may hold both encodings. One line past
 * the limit is enough to have the file refused. */
static ssize_t convert_lines(iconv_t converter, const char *bytes, size_t size, char *out,
                             int *first_guessed)
{
    char *to = out;
    for (int line = 1; size && line <= XP_TEXTFILE_LINES_MAX + 1; line++) {
        const char *end = memchr(bytes, '\n', size);
        size_t length = end ? (size_t)(end - bytes) + 1 : size;
        ssize_t written = (ssize_t)length;
        if (xp_text_is_utf8(bytes, length)) {
            memcpy(to, bytes, length);
        } else {
            *first_guessed = *first_guessed ? *first_guessed : line;
            written = convert(converter, bytes, length, to);
        }
        if (written < 0)
            return -1;
        to += written;
        bytes += length;
        size -= length;
    }
    return to - out;
}

/* From UTF-16 if `wide` names it, and otherwise from Windows-1252. Returns as `convert` does. */
static ssize_t recode(const char *wide, const void *bytes, size_t size, char *out,
                      int *first_guessed)
{
    iconv_t converter = iconv_open("UTF-8", wide ? wide : "WINDOWS-1252");
    if ((intptr_t)converter == -1)
        return -1;
    ssize_t length = wide ? convert(converter, bytes, size, out)
                          : convert_lines(converter, bytes, size, out, first_guessed);
    iconv_close(converter);
    return length;
}

/* Ends every line with \n alone, and drops byte-order marks: files that were joined have several.
 * Returns how many lines there are.
 */
static size_t tidy(char *text)
{
    size_t lines = 0;
    for (const char *from = text; *from; lines++) {
        if (strncmp(from, utf8_mark, strlen(utf8_mark)) == 0)
            from += strlen(utf8_mark);
        size_t length = strcspn(from, "\r\n");
        memmove(text, from, length);
        text += length;
        from += length;
        if (!*from)
            continue;
        from += from[0] == '\r' && from[1] == '\n' ? 2 : 1;
        *text++ = '\n';
    }
    *text = '\0';
    return lines;
}

/* Sets *first_guessed to the first line that was taken for Windows-1252, if any was. */
static int decode(const void *bytes, size_t size, char **text, int *first_guessed, xp_error *err)
{
    *text = NULL;
    const char *wide = wide_encoding(bytes, size);
    bool is_utf8 = !wide && xp_text_is_utf8(bytes, size);
    char *out = malloc((is_utf8 ? size : GROWTH_MAX * size) + 1);
    if (!out)
        return xp_fail_memory(err);
    ssize_t length = (ssize_t)size;
    if (is_utf8)
        memcpy(out, bytes, size);
    else
        length = recode(wide, bytes, size, out, first_guessed);
    if (length < 0 || memchr(out, 0, (size_t)length)) {
        free(out);
        return xp_fail(err, -EILSEQ,
                       "this is not a text file, or its encoding is unknown; save it in UTF-8");
    }
    out[length] = '\0';
    if (tidy(out) > XP_TEXTFILE_LINES_MAX) {
        free(out);
        return xp_fail(err, -EFBIG, "longer than the limit of %d lines; is it the right file?",
                       XP_TEXTFILE_LINES_MAX);
    }
    *text = out;
    return 0;
}

int xp_textfile_decode(const void *bytes, size_t size, char **text, xp_error *err)
{
    return decode(bytes, size, text, &(int){0}, err);
}

/* Reads to the end, since a pipe has no size to ask for. *bytes is the caller's even on failure. */
static int read_all(FILE *file, char **bytes, size_t *size)
{
    struct stat about;
    if (fstat(fileno(file), &about) == 0 && (size_t)about.st_size > XP_TEXTFILE_MAX)
        return -EFBIG;
    for (size_t room = 65536;; room *= 2) {
        room = room > XP_TEXTFILE_MAX ? XP_TEXTFILE_MAX + 1 : room;
        char *larger = realloc(*bytes, room);
        if (!larger)
            return -ENOMEM;
        *bytes = larger;
        *size += fread(larger + *size, 1, room - *size, file);
        if (ferror(file))
            return errno ? -errno : -EIO;
        if (*size > XP_TEXTFILE_MAX)
            return -EFBIG;
        if (feof(file))
            return 0;
    }
}

int xp_textfile_read(const char *path, char **text, xp_error *err)
{
    *text = NULL;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return xp_path_explain(path, errno, err);
    char *bytes = NULL;
    size_t size = 0;
    int guessed = 0, rc = read_all(file, &bytes, &size);
    fclose(file);
    if (rc == -EFBIG)
        xp_error_set(err, "larger than the limit of %zu MB; is it the right file?",
                     XP_TEXTFILE_MAX >> 20);
    else if (rc < 0)
        xp_path_explain(path, -rc, err);
    else
        rc = decode(bytes, size, text, &guessed, err);
    if (rc == 0 && guessed)
        xp_log("%s:%d: warning: read as Windows-1252; if letters look wrong, save it in UTF-8",
               path, guessed);
    free(bytes);
    return rc;
}

static int write_synced(const char *path, const char *text, size_t size)
{
    FILE *file = fopen(path, "wbe");
    if (!file)
        return -errno;
    bool written = fwrite(text, 1, size, file) == size && !fflush(file) && !fsync(fileno(file));
    int rc = written ? 0 : -errno;
    return fclose(file) && !rc ? -errno : rc;
}

int xp_textfile_save(const char *path, const char *text, size_t size, xp_error *err)
{
    char folder[PATH_MAX], draft[PATH_MAX + 32];
    xp_path_beside(folder, path, ".");
    xp_path_make_folder(folder);
    snprintf(draft, sizeof draft, "%s.%d.new", path, gettid());
    int rc = write_synced(draft, text, size);
    if (rc == 0 && rename(draft, path) < 0)
        rc = -errno;
    if (rc < 0) {
        unlink(draft);
        return xp_fail(err, rc, "cannot save %s: %s", path, strerror(-rc));
    }
    xp_path_sync_name(path);
    return 0;
}
