/* crosspoint demo: `run`, on the demo studio, wherever that was installed. */
#include <stdlib.h>

#include "matrix/signal/log.h"
#include "matrix/signal/path.h"
#include "surfaces/cli/subcommands.h"

int xp_demo_main(int argc, char **argv)
{
    char run[] = "run", show[PATH_MAX];
    if (xp_path_shipped(show, "demo.ini") < 0) {
        xp_log("demo.ini is not installed; reinstall Crosspoint");
        return XP_EXIT_FAILED;
    }
    char **words = calloc((size_t)argc + 2, sizeof *words);
    if (!words) {
        xp_log("out of memory");
        return XP_EXIT_FAILED;
    }
    words[0] = run;
    words[1] = show;
    for (int i = 1; i < argc; i++)
        words[i + 1] = argv[i];
    int status = xp_run_main(argc + 1, words);
    free(words);
    return status;
}
