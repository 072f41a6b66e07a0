#include "cuda/loader.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static loaded_plugin loaded;

/* Beside the file that holds this code, and else wherever the dynamic loader looks. */
static void *open_plugin(void) {
    Dl_info self;
    const char *slash =
        dladdr(&loaded, &self) && self.dli_fname ? strrchr(self.dli_fname, '/') : NULL;
    char path[PATH_MAX];
    void *library = NULL;
    if (slash && snprintf(path, sizeof path, "%.*s/%s", (int)(slash - self.dli_fname),
                          self.dli_fname, DEVICE_PLUGIN_FILE) < PATH_MAX)
        library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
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
