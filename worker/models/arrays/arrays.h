/* The arrays model: what permanently faulty cache and predictor cells cost a program in time. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_ARRAYS_H
#define UPSET_WORKER_MODELS_ARRAYS_ARRAYS_H

#include "worker/models/model.h"

extern const struct model arrays_model;
extern const struct setting arrays_settings[];

#endif
