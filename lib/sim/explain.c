/* What the library says about itself and the machine. */
#include "core/error.h"
#include "core/fpmode.h"
#include "core/processor.h"
#include "core/thread_count.h"
#include "cuda/loader.h"
#include "sim/self_check.h"

#include <stdio.h>

const char *hpc_explain(hpc_topic topic) {
    static _Thread_local char text[ERROR_TEXT_SIZE];
    const char *objection = NULL;
    DEFAULT_FP_MODE();
    switch (topic) {
    case HPC_TOPIC_CPU:
        hpc_processor_explain_features(text, sizeof text);
        return text;
    case HPC_TOPIC_ISA:
        hpc_processor_explain_isa(text, sizeof text);
        return text;
    case HPC_TOPIC_THREADS:
        hpc_threads_explain(text, sizeof text);
        return text;
    case HPC_TOPIC_GPU:
        if ((objection = hpc_check_gpu(NULL).reason))
            (void)snprintf(text, sizeof text, "none: %s", objection);
        else
            (void)snprintf(text, sizeof text, "%s, which has passed its self-check",
                           hpc_plugin()->facts.name);
        return text;
    default:
        return NULL;
    }
}
