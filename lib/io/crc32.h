/* The CRC-32 of zlib and PNG. Start from 0. */
#ifndef HPC_IO_CRC32_H
#define HPC_IO_CRC32_H

#include "core/base.h"

/* `bytes` is a multiple of 8. */
uint32_t hpc_crc32(uint32_t crc, const void *data, size_t bytes);

#endif
