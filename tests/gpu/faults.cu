/* Kernels with one fault each, which the stand-in must find. usage: faults NAME */
#include <cuda_runtime.h>

#include <string>

__global__ void fill(int *to, int stride) {
    to[threadIdx.x * stride] = 1;
}

__global__ void copy(int *to, const int *from) {
    to[threadIdx.x] = from[threadIdx.x];
}

__global__ void reverse(int *values, unsigned waiting) {
    __shared__ int tile[64];
    tile[threadIdx.x] = values[threadIdx.x];
    if (threadIdx.x < waiting)
        __syncthreads();
    values[threadIdx.x] = tile[63 - threadIdx.x];
}

int main(int, char **argv) {
    const std::string name = argv[1];
    int *memory = nullptr, on_host[64] = {};
    cudaMalloc(&memory, 2 * sizeof on_host);
    fill<<<1, name == "threads" ? 2048 : 64>>>(name == "host" ? on_host : memory, name == "end" ? 3
                                                                                  : name == "race"
                                                                                      ? 0
                                                                                      : 1);
    if (name == "unwritten" || name == "misaligned")
        copy<<<1, 64>>>(memory, (int *)((char *)(memory + 60) + (name == "misaligned")) +
                                    4 * (name == "unwritten"));
    if (name == "stack")
        cudaMemcpyAsync(memory, on_host, sizeof on_host, cudaMemcpyHostToDevice);
    reverse<<<1, 64>>>(memory, name == "barrier" ? 0 : name == "divergent" ? 32 : 64);
    cudaMemcpyAsync(on_host, memory, sizeof on_host, cudaMemcpyDeviceToHost);
    const bool was_deferred = on_host[0] == 0;
    cudaStreamSynchronize(nullptr);
    return !was_deferred || on_host[0] != 1;
}
