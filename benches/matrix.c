// A program that no hardening is guided by. It squares a matrix of bytes again and again, with a
// multiplication by shifts, and writes out each element.
#define PORT (*(volatile unsigned *)0x10000000)

static unsigned char matrix[2][2] = {{3, 5}, {7, 2}};

static unsigned __attribute__((noinline)) times(unsigned a, unsigned b) {
    unsigned product = 0;
    for (; b; a <<= 1, b >>= 1)
        if (b & 1) product += a;
    return product;
}

int main(void) {
    for (int round = 0; round < ROUNDS; round++) {
        unsigned square[2][2];
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++)
                PORT = square[i][j] = times(matrix[i][0], matrix[0][j]) + times(matrix[i][1], matrix[1][j]);
        for (int i = 0; i < 4; i++) matrix[i / 2][i % 2] = square[i / 2][i % 2] & 15 | 1;
    }
    return 0;
}
