#include <stdio.h>

int main(void)
{
    fputs("usage: crosspoint COMMAND\n", stderr);
    return 2;
}
