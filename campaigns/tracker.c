/* An altimeter: a Kalman filter in single precision follows a falling probe through noisy
 * readings. It is built the ordinary picolibc way, and prints through semihosting. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>

enum { STEPS = 300, STEPS_BETWEEN_LOGS = 100 };

static const float interval = 0.05F, gravity = 3.71F, drag = 0.002F;
static const float reading_variance = 4.0F, process_variance = 0.02F;

struct motion {
    float height, speed;
};

struct motion probe = {2000, 0}, estimate = {1990, 0};

struct covariance {
    float height, cross, speed;
} covariance = {100, 0, 10};

uint32_t noise = 1;

static float read_altimeter(void)
{
    noise = noise * 1664525 + 1013904223;
    return probe.height + (float)(noise >> 16) * (7.0F / 65536) - 3.5F;
}

static void fall(struct motion *motion)
{
    motion->height += motion->speed * interval;
    motion->speed += (drag * motion->speed * motion->speed - gravity) * interval;
}

__attribute__((noinline)) static void predict(void)
{
    fall(&estimate);
    covariance.height += interval * (2 * covariance.cross + interval * covariance.speed);
    covariance.cross += interval * covariance.speed;
    covariance.speed += process_variance;
}

__attribute__((noinline)) static void correct(float reading)
{
    float surprise = reading - estimate.height, spread = covariance.height + reading_variance;
    float height_gain = covariance.height / spread, speed_gain = covariance.cross / spread;
    estimate.height += height_gain * surprise;
    estimate.speed += speed_gain * surprise;
    covariance.speed -= speed_gain * covariance.cross;
    covariance.cross -= height_gain * covariance.cross;
    covariance.height -= height_gain * covariance.height;
}

int main(void)
{
    for (int step = 1; step <= STEPS; step++) {
        fall(&probe);
        predict();
        correct(read_altimeter());
        if (step % STEPS_BETWEEN_LOGS == 0)
            printf("height %ld +- %ld cm, speed %ld cm/s\n", lroundf(100 * estimate.height),
                   lroundf(100 * sqrtf(covariance.height)), lroundf(100 * estimate.speed));
    }
    return 0;
}
