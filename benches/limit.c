/* The machine's limit on two-input logic, in operations on 512 lanes a second, on one x86 core:
   first between registers, then from memory to memory in a working set of each size given, in KiB. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef __AVX512F__
typedef uint64_t Vector __attribute__((vector_size(64)));
#else
typedef uint64_t Vector __attribute__((vector_size(32)));
#endif
enum { CHAINS = 12, OPERATIONS = 1 << 29 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void report(double start, double operations) {
    printf("%g\n", operations * sizeof(Vector) / 64 / (now() - start));
}

static void between_registers(void) {
    Vector chains[CHAINS] = {0}, other = {1};
    double start = now();
    for (long done = 0; done < 4L * OPERATIONS; done += CHAINS) {
#pragma GCC unroll 12
        for (int chain = 0; chain < CHAINS; chain++) {
            chains[chain] ^= other;
            __asm__ volatile("" : "+v"(chains[chain]));
        }
    }
    report(start, 4.0 * OPERATIONS);
}

static void through_memory(size_t bytes) {
    size_t count = bytes / 3 / sizeof(Vector) / 8 * 8, rounds = OPERATIONS / 4 / count;
    Vector *planes = aligned_alloc(64, 3 * count * sizeof(Vector));
    memset(planes, 1, 3 * count * sizeof(Vector));
    double start = now();
    for (size_t round = 0; round < rounds; round++) {
#pragma GCC unroll 8
        for (size_t at = 0; at < count; at++) planes[at] = planes[count + at] & planes[2 * count + at];
        __asm__ volatile("" : : "r"(planes) : "memory");
    }
    report(start, (double)rounds * count);
    free(planes);
}

int main(int count, char **arguments) {
    between_registers();
    for (int at = 1; at < count; at++) through_memory(1024 * (size_t)atol(arguments[at]));
}
