// A program that no hardening is guided by. It keeps sixteen words in registers while it mixes them,
// and then works on bytes and half-words, with signed shifts and comparisons.
#define PORT (*(volatile unsigned *)0x10000000)
#define TURN(x, by) (x << by | x >> (32 - by))
#define MIX(a, b, c, d) (a += b, d ^= a, d = TURN(d, 3), c += d, b ^= c, b = TURN(b, 7))

static volatile signed char bytes[4];
static volatile short halves[2];

int main(void) {
    unsigned a = 0x61707865, b = 0x3320646e, c = 0x79622d32, d = 0x6b206574;
    unsigned e = 1, f = 2, g = 3, h = 4, i = 5, j = 6, k = 7, l = 8, m = 9, n = 10, o = 11, p = 12;
    for (volatile int round = 0; round < ROUNDS; round++) {
        MIX(a, e, i, m), MIX(b, f, j, n), MIX(c, g, k, o), MIX(d, h, l, p);
        MIX(a, f, k, p), MIX(b, g, l, m), MIX(c, h, i, n), MIX(d, e, j, o);
        bytes[a & 3] = b;
        halves[c & 1] = (int)d >> 9;
        PORT = bytes[a & 3] < halves[c & 1] ? e : f;
    }
    PORT = a ^ b ^ c ^ d ^ e ^ f ^ g ^ h ^ i ^ j ^ k ^ l ^ m ^ n ^ o ^ p;
    return 0;
}
