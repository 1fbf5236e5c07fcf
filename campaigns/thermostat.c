/* A boiler's thermostat: a median filter on a noisy sensor, a PI controller in fixed point, and a
 * safety cut-out. It controls a simulated tank, and logs the temperature and the heater's power. */
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

/* Temperatures are in hundredths of a degree, and power is in thousandths of the heater's. */
enum { AMBIENT = 1800, LOWEST_PLAUSIBLE = 0, HIGHEST_PLAUSIBLE = 9000, FULL_POWER = 1000 };
enum { STEPS = 240, STEPS_BETWEEN_LOGS = 40, GAIN_SCALE = 256 };

struct period {
    int32_t until, set_point;
};

static const struct period schedule[] = {{80, 4500}, {160, 6000}, {STEPS, 5200}};

struct gains {
    int32_t proportional, integral;
} gains = {300, 24};

int32_t readings[3] = {AMBIENT, AMBIENT, AMBIENT};
int32_t integral;

int32_t tank_temperature = AMBIENT;
uint32_t noise = 1;

/* The campaign counts a run that gets here as `detected`. */
__attribute__((noinline, noreturn)) static void cut_out(void)
{
    fputs("implausible temperature: heater off\n", stderr);
    _exit(1);
}

static int32_t clamp(int32_t value, int32_t low, int32_t high)
{
    return value < low ? low : value > high ? high : value;
}

static int32_t read_sensor(void)
{
    noise ^= noise << 13;
    noise ^= noise >> 17;
    noise ^= noise << 5;
    int32_t spike = noise % 29 == 0 ? 1500 : 0;
    return tank_temperature + (int32_t)(noise >> 28) - 8 + spike;
}

static void heat_tank(int32_t power)
{
    tank_temperature += power / 4 - (tank_temperature - AMBIENT) / 32;
}

/* The median of the last three readings. */
static int32_t filter(int32_t reading)
{
    readings[2] = readings[1];
    readings[1] = readings[0];
    readings[0] = reading;
    return readings[1] < readings[2] ? clamp(reading, readings[1], readings[2])
                                     : clamp(reading, readings[2], readings[1]);
}

static int32_t control(int32_t set_point, int32_t temperature)
{
    if (temperature < LOWEST_PLAUSIBLE || temperature > HIGHEST_PLAUSIBLE)
        cut_out();
    int32_t error = set_point - temperature;
    integral = clamp(integral + gains.integral * error, 0, FULL_POWER * GAIN_SCALE);
    return clamp((gains.proportional * error + integral) / GAIN_SCALE, 0, FULL_POWER);
}

int main(void)
{
    const struct period *period = schedule;
    for (int step = 1; step <= STEPS; step++) {
        if (step > period->until)
            period++;
        int temperature = filter(read_sensor());
        int power = control(period->set_point, temperature);
        heat_tank(power);
        if (step % STEPS_BETWEEN_LOGS == 0)
            printf("%3d s: %d.%d C, heater %d%%\n", step, temperature / 100, temperature / 10 % 10,
                   power / 10);
    }
    return 0;
}
