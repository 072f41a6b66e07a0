/* Stands in for the CUDA runtime, beneath an object that nvcc has compiled. It has two devices.
 *
 * STAND_IN_DEVICE may be "none", "old", "consumer" or "inexact". Each kernel's first use is added
 * to the file that STAND_IN_LOG names. */
#define CUDA_API_PER_THREAD_DEFAULT_STREAM
#include "gpu/blocks.h"
#include "gpu/device.h"
#include "gpu/global_memory.h"
#include "gpu/stream.h"

#include <cuda_runtime_api.h>

#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,performance-no-int-to-ptr,readability-inconsistent-declaration-parameter-name)
 */

static device_state state = {
    .most_bytes = INT64_MAX, .multiprocessors = 108, .calls_until_broken = -1};
static kernel *kernels;
static _Thread_local device_counts counts;
static _Thread_local cudaError_t last_error;
static _Thread_local uintptr_t context; /* the current device plus 1, or 0 for none */

device_counts *counts_of_device(void) {
    return &counts;
}

device_state *state_of_device(void) {
    return &state;
}

static bool device_is(const char *kind) {
    const char *chosen = getenv("STAND_IN_DEVICE");
    return chosen && strcmp(chosen, kind) == 0;
}

/* For a call that needs a context, which it creates if there is none. */
static cudaError_t enter(void) {
    context += context == 0;
    counts.contexts |= 1 << (context - 1);
    if (state.calls_until_broken >= 0 && state.calls_until_broken-- == 0)
        state.is_broken = true;
    return state.is_broken ? cudaErrorIllegalAddress : cudaSuccess;
}

static cudaError_t submit(stream_work work) {
    const cudaError_t status = enter();
    enqueue(work);
    return status;
}

cudaError_t cudaMalloc(void **memory, size_t size) {
    const cudaError_t status = enter();
    lock_device();
    *memory = status == cudaSuccess ? (void *)allocate_global(size) : NULL;
    unlock_device();
    return status != cudaSuccess || *memory ? status : (last_error = cudaErrorMemoryAllocation);
}

cudaError_t cudaFree(void *memory) {
    const cudaError_t status = enter();
    finish_stream();
    lock_device();
    free_global((u64)memory);
    unlock_device();
    return status;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t size, enum cudaMemcpyKind kind,
                            cudaStream_t stream) {
    (void)stream;
    const bool in = kind == cudaMemcpyHostToDevice;
    *(in ? &counts.bytes_in : &counts.bytes_out) += (int64_t)size;
    const cudaError_t status =
        submit((stream_work){in ? COPY_IN : COPY_OUT, .address = (u64)(in ? to : from),
                             .size = size, .host = in ? (void *)from : to});
    if (status != cudaSuccess)
        finish_stream();
    return status;
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t size, cudaStream_t stream) {
    (void)stream;
    return submit((stream_work){FILL, .address = (u64)to, .size = size, .value = value});
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    (void)stream;
    const cudaError_t status = enter();
    counts.waits++;
    finish_stream();
    return status;
}

cudaError_t cudaGetLastError(void) {
    const cudaError_t error = cudaPeekAtLastError();
    last_error = cudaSuccess;
    return error;
}

cudaError_t cudaPeekAtLastError(void) {
    return state.is_broken ? cudaErrorIllegalAddress : last_error;
}

const char *cudaGetErrorName(cudaError_t error) {
    return error == cudaErrorIllegalAddress ? "cudaErrorIllegalAddress" : "cudaError";
}

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorIllegalAddress  ? "an illegal memory access was encountered"
           : error == cudaErrorLaunchFailure ? "unspecified launch failure"
                                             : "invalid configuration argument";
}

/* ---- Devices ---- */

cudaError_t cudaDriverGetVersion(int *version) {
    *version = CUDART_VERSION;
    state.rounds_upward = device_is("inexact");
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    *count = device_is("none") ? 0 : 2;
    return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaGetDevice(int *device) {
    *device = context > 0 ? (int)context - 1 : 0;
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    context = (uintptr_t)device + 1;
    return enter();
}

static int get_context(void **current) {
    *current = (void *)context;
    return 0;
}

static int set_context(void *current) {
    context = (uintptr_t)current;
    return 0;
}

#if CUDART_VERSION >= 12050
cudaError_t cudaGetDriverEntryPointByVersion(const char *name, void **function, unsigned version,
                                             unsigned long long flags,
                                             enum cudaDriverEntryPointQueryResult *result) {
    (void)version;
#else
cudaError_t cudaGetDriverEntryPoint(const char *name, void **function, unsigned long long flags,
                                    enum cudaDriverEntryPointQueryResult *result) {
#endif
    (void)flags, (void)result;
    *function = strcmp(name, "cuCtxGetCurrent") == 0   ? (void *)get_context
                : strcmp(name, "cuCtxSetCurrent") == 0 ? (void *)set_context
                                                       : NULL;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *properties, int device) {
    (void)device;
    *properties = (struct cudaDeviceProp){.name = "a stand-in for a GPU"};
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, enum cudaDeviceAttr attribute, int device) {
    (void)device;
    const int capability = ARCHITECTURE - device_is("old");
    const int values[][2] = {
        {cudaDevAttrComputeCapabilityMajor, capability / 10},
        {cudaDevAttrComputeCapabilityMinor, capability % 10},
        {cudaDevAttrMultiProcessorCount, state.multiprocessors},
        {cudaDevAttrClockRate, 1410000},
        {cudaDevAttrSingleToDoublePrecisionPerfRatio, device_is("consumer") ? 64 : 2},
        {cudaDevAttrMaxGridDimX, INT32_MAX}};
    for (size_t k = 0; k < sizeof values / sizeof *values; k++)
        if (values[k][0] == (int)attribute)
            return *value = values[k][1], cudaSuccess;
    fault(NULL, 0, "the stand-in lacks that attribute");
}

/* ---- Kernels ---- */

void add_kernel(kernel *k) {
    k->next = kernels;
    kernels = k;
}

static kernel *use_kernel(const void *handle) {
    kernel *k = kernels;
    while (k && k->host_function != handle)
        k = k->next;
    if (!k)
        fault(NULL, 0, "a kernel that is not in the PTX");
    lock_device();
    FILE *log = !k->was_used && getenv("STAND_IN_LOG") ? fopen(getenv("STAND_IN_LOG"), "a") : NULL;
    if (log)
        (void)fprintf(log, "%s\n", k->name), (void)fclose(log);
    counts.new_kernels += !k->was_used;
    k->was_used = true;
    unlock_device();
    return k;
}

cudaError_t cudaLaunchKernel(const void *handle, dim3 grid, dim3 block, void **arguments,
                             size_t dynamic_bytes, cudaStream_t stream) {
    (void)stream;
    kernel *k = use_kernel(handle);
    if (++counts.launches >= counts.failing_launch && counts.failing_launch > 0)
        return last_error = cudaErrorLaunchFailure;
    if (grid.x < 1 || grid.x > INT32_MAX || block.x < 1 || block.x > k->most_threads ||
        k->parameter_bytes > MOST_PARAMETER_BYTES || k->shared_bytes > MOST_SHARED_BYTES)
        fault(NULL, 0, "a launch beyond the limits of the kernel or the device");
    launch *l = malloc(sizeof *l);
    if (!l || grid.y * grid.z * block.y * block.z != 1 || dynamic_bytes > 0)
        fault(NULL, 0, "the stand-in lacks that kind of launch");
    l->kernel = k, l->blocks = grid.x, l->threads = block.x;
    for (int p = 0; p < MOST_PARAMETERS && k->parameters[p].size > 0; p++)
        memcpy(l->parameters + k->parameters[p].offset, arguments[p], k->parameters[p].size);
    return submit((stream_work){LAUNCH, .launch = l});
}

/* CUB has an empty kernel only to ask this of. */
cudaError_t cudaFuncGetAttributes(struct cudaFuncAttributes *attributes, const void *handle) {
    if (use_kernel(handle)->parameter_bytes > 0)
        fault(NULL, 0, "the stand-in does not know the attributes of that kernel");
    *attributes =
        (struct cudaFuncAttributes){.ptxVersion = ARCHITECTURE, .binaryVersion = ARCHITECTURE};
    return cudaSuccess;
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int *blocks, const void *handle,
                                                                   int threads,
                                                                   size_t dynamic_bytes,
                                                                   unsigned flags) {
    (void)handle, (void)threads, (void)dynamic_bytes, (void)flags;
    *blocks = 1;
    return cudaSuccess;
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t *c, const void *handle, void **arguments) {
    return cudaLaunchKernel(handle, c->gridDim, c->blockDim, arguments, c->dynamicSmemBytes,
                            c->stream);
}

/* ---- What nvcc's own glue calls ---- */

static _Thread_local cudaLaunchConfig_t pushed;

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t dynamic_bytes,
                                     cudaStream_t stream) {
    pushed = (cudaLaunchConfig_t){grid, block, dynamic_bytes, stream, NULL, 0};
    return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3 *grid, dim3 *block, size_t *dynamic_bytes,
                                       cudaStream_t *stream) {
    *grid = pushed.gridDim, *block = pushed.blockDim, *dynamic_bytes = pushed.dynamicSmemBytes,
    *stream = pushed.stream;
    return cudaSuccess;
}

void __cudaRegisterFunction(void **binary, const void *host_function, const char *name) {
    (void)binary;
    for (kernel *k = kernels; k; k = k->next)
        k->host_function = strcmp(k->name, name) == 0 ? host_function : k->host_function;
}

cudaError_t __cudaGetKernel(const void **handle, const void *host_function) {
    *handle = host_function;
    return cudaSuccess;
}

cudaError_t __cudaLaunchKernel_ptsz(const void *handle, dim3 grid, dim3 block, void **arguments,
                                    size_t dynamic_bytes, cudaStream_t stream) {
    return cudaLaunchKernel(handle, grid, block, arguments, dynamic_bytes, stream);
}

void **__cudaRegisterFatBinary(void) {
    static void *binary;
    return &binary;
}

void __cudaRegisterFatBinaryEnd(void) {
}
void __cudaUnregisterFatBinary(void) {
}
void __cudaRegisterVar(void) {
}
void __cudaInitModule(void) {
}

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,performance-no-int-to-ptr,readability-inconsistent-declaration-parameter-name)
 */
