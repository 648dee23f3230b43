/* The serial schedule generation scheme for Patterson files.
 *
 *   cc -o serial serial.c && rcpsp verify --format rcp -- ./serial {instance}
 *
 * Compiled with -DBUGGY, it tests the capacity only in an activity's first period.
 */
#include <stdio.h>
#include <stdlib.h>

static int number(FILE *file) {
    int value;
    if (fscanf(file, "%d", &value) != 1) {
        fputs("the instance ends early\n", stderr);
        exit(1);
    }
    return value;
}

int main(int argc, char **argv) {
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!file) {
        fputs("usage: serial INSTANCE.rcp\n", stderr);
        return 1;
    }
    int count = number(file), resources = number(file), horizon = 0, makespan = 0;
    int *capacity = calloc(resources + 1, sizeof(int)), *demand = calloc(count * resources + 1, sizeof(int));
    int *duration = calloc(count, sizeof(int)), *start = calloc(count, sizeof(int));
    int *waiting = calloc(count, sizeof(int));
    char *arc = calloc(count, count);
    for (int r = 0; r < resources; r++) capacity[r] = number(file);
    for (int j = 0; j < count; j++) {
        horizon += duration[j] = number(file);
        for (int r = 0; r < resources; r++) demand[j * resources + r] = number(file);
        for (int arcs = number(file); arcs > 0; arcs--) {
            int successor = number(file) - 1;
            arc[j * count + successor] = 1;
            waiting[successor]++;
        }
    }

    int *used = calloc((horizon + 1) * resources + 1, sizeof(int));
    for (int placed = 0; placed < count; placed++) {
        int j = 0;
        while (waiting[j] != 0) j++;
        waiting[j] = -1;
        int tested = duration[j];
#ifdef BUGGY
        tested = tested > 0;
#endif
        for (int t = start[j]; t < start[j] + tested; t++)
            for (int r = 0; r < resources; r++)
                if (used[t * resources + r] + demand[j * resources + r] > capacity[r]) start[j] = t + 1;
        int finish = start[j] + duration[j];
        for (int t = start[j]; t < finish; t++)
            for (int r = 0; r < resources; r++) used[t * resources + r] += demand[j * resources + r];
        for (int k = 0; k < count; k++)
            if (arc[j * count + k]) {
                waiting[k]--;
                if (start[k] < finish) start[k] = finish;
            }
        if (makespan < finish) makespan = finish;
    }

    printf("makespan: %d\n", makespan);
    for (int j = 0; j < count; j++) printf("%d %d\n", j + 1, start[j]);
    return 0;
}
