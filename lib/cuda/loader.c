#include "cuda/loader.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>

static loaded_plugin loaded;

/* The loader names a program as it was started, which through PATH is without its folder. */
static bool find_own_file(char *path) {
    Dl_info self, program;
    if (!dladdr(&loaded, &self) || !self.dli_fname)
        return false;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    if (dladdr((void *)getauxval(AT_PHDR), &program) && program.dli_fbase == self.dli_fbase &&
        realpath("/proc/self/exe", path))
        return true;
    return snprintf(path, PATH_MAX, "%s", self.dli_fname) < PATH_MAX;
}

/* Beside the file that holds this code, and else wherever the dynamic loader looks. */
static void *open_plugin(void) {
    char path[PATH_MAX + sizeof DEVICE_PLUGIN_FILE],
        *slash = find_own_file(path) ? strrchr(path, '/') : NULL;
    if (slash)
        memcpy(slash + 1, DEVICE_PLUGIN_FILE, sizeof DEVICE_PLUGIN_FILE);
    void *library = slash ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    return library ? library : dlopen(DEVICE_PLUGIN_FILE, RTLD_NOW | RTLD_LOCAL);
}

static void forget_in_child(void) {
    loaded = (loaded_plugin){.text = "CUDA does not survive a fork"};
}

static void load(void) {
    void *library = open_plugin();
    const device_plugin *plugin = library ? dlsym(library, DEVICE_PLUGIN_SYMBOL) : NULL;
    if (!plugin)
        (void)snprintf(loaded.text, sizeof loaded.text, "no CUDA plugin could be loaded (%s)",
                       dlerror());
    else if (strncmp(plugin->version, hpc_version(), sizeof plugin->version) != 0)
        (void)snprintf(loaded.text, sizeof loaded.text,
                       "the CUDA plugin is of version %.32s, not %s", plugin->version,
                       hpc_version());
    else if (plugin->probe(&loaded.facts) != HPC_OK)
        (void)snprintf(loaded.text, sizeof loaded.text, "%s", plugin->message());
    else if (pthread_atfork(NULL, NULL, forget_in_child) == 0)
        loaded.plugin = plugin;
    else
        (void)snprintf(loaded.text, sizeof loaded.text,
                       "there was no memory to load the CUDA plugin");
}

const loaded_plugin *hpc_plugin(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    return &loaded;
}
