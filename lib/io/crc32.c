#include "io/crc32.h"

#include <pthread.h>
#include <string.h>

/* remainder_of[k][b] is that of byte b followed by k zero bytes, so a word takes eight look-ups. */
static uint32_t remainder_of[8][256];

static void fill_tables(void) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 1; bit <= 64; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
            if (bit % 8 == 0)
                remainder_of[bit / 8 - 1][byte] = crc;
        }
    }
}

uint32_t hpc_crc32(uint32_t crc, const void *data, size_t bytes) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    crc = ~crc;
    for (size_t at = 0; at < bytes; at += 8) {
        uint64_t word = 0;
        memcpy(&word, (const char *)data + at, sizeof word);
        word ^= crc;
        crc = 0;
        UNROLL
        for (int k = 0; k < 8; k++)
            crc ^= remainder_of[7 - k][word >> 8 * k & 255];
    }
    return ~crc;
}

/* Of two polynomials, modulo the generator. The highest bit is the constant term. */
static uint32_t product(uint32_t one, uint32_t other) {
    uint32_t sum = 0;
    for (; one != 0; one <<= 1, other = other >> 1 ^ (other & 1 ? 0xEDB88320 : 0))
        sum ^= one >> 31 ? other : 0;
    return sum;
}

uint32_t hpc_crc32_move(uint32_t crc, uint64_t bytes) {
    for (uint32_t power = 1U << (31 - 8); bytes > 0; bytes >>= 1, power = product(power, power))
        crc = bytes & 1 ? product(power, crc) : crc;
    return crc;
}
