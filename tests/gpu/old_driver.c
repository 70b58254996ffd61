/* A libcuda.so.1 from before the functions that kjit needs. */
__attribute__((visibility("default"))) int cuInit(unsigned flags) {
    return flags != 0;
}
