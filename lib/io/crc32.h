/* The CRC-32 of zlib and PNG. Start from 0. */
#ifndef HPC_IO_CRC32_H
#define HPC_IO_CRC32_H

#include "core/base.h"

/* `bytes` is a multiple of 8. */
uint32_t hpc_crc32(uint32_t crc, const void *data, size_t bytes);

/* The checksum of two pieces is that of the first, moved past the bytes of the second, XOR that of
 * the second. */
uint32_t hpc_crc32_move(uint32_t crc, uint64_t bytes);

#endif
