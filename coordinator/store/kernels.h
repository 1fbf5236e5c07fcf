/* Results by kernel, however a space was sampled. */
#ifndef UPSET_COORDINATOR_STORE_KERNELS_H
#define UPSET_COORDINATOR_STORE_KERNELS_H

#include "coordinator/store/spaces.h"

/* Adds a tally for each outcome. */
void store_add_kernel_tallies(struct store *store, int64_t space, const char *kernel,
                              size_t stratum, const struct tally *tallies);

/* Writes the failures that follow from each kernel's tallies. */
void store_save_kernels(struct store *store, const struct stored_space *space);

/* A campaign's rows of the view `register_file`, in an array that the caller owns. */
json_t *store_describe_register_file(struct store *store, const char *campaign);

/* The space's evidence, with the kernel's tallies alone; see evidence_confine(). The caller frees
 * its strata. */
struct evidence store_load_kernel(struct store *store, const struct stored_space *space,
                                  const char *kernel);

#endif
