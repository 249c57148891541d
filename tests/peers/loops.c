// Kernel sums and fills as plain loops, which gcc vectorises with the vector exp and log of the C library.
#include <math.h>

// Each kernel is a function of s = r^2.
static inline double gaussian(double s) { return exp(-9 * s); }
static inline double multiquadric(double s) { return sqrt(9 * s + 1); }
static inline double thin_plate(double s) { return s * log(fmax(s, 1e-300)) / 2; }
static inline double cubic(double s) { return sqrt(s) * s; }

static inline double wendland(double s)
{
    double r = sqrt(s);
    double gap = fmax(0, 1 - r);
    return (gap * gap) * (gap * gap) * (1 + 4 * r);
}

static inline double lap_multiquadric(double s)
{
    double q = 9 * s + 1;
    return (162 * s + 27) / (q * sqrt(q));
}

// Centres are stored axis by axis, and targets point by point.
static inline double square(int axes, const double *target, const double *centres, long count, long j)
{
    double s = 0;
    for (int axis = 0; axis < axes; axis++) {
        double offset = target[axis] - centres[axis * count + j];
        s += offset * offset;
    }
    return s;
}

#define LOOPS(phi, axes)                                                                                              \
    void sum_##phi##_##axes(long rows, const double *targets, long count, const double *centres,                      \
                            const double *weights, double *restrict sums)                                             \
    {                                                                                                                 \
        _Pragma("omp parallel for") for (long i = 0; i < rows; i++) {                                                 \
            double sum = 0;                                                                                           \
            for (long j = 0; j < count; j++)                                                                          \
                sum += weights[j] * phi(square(axes, targets + axes * i, centres, count, j));                         \
            sums[i] = sum;                                                                                            \
        }                                                                                                             \
    }                                                                                                                 \
                                                                                                                      \
    void fill_##phi##_##axes(long rows, const double *targets, long count, const double *centres, double *matrix)     \
    {                                                                                                                 \
        _Pragma("omp parallel for") for (long i = 0; i < rows; i++) {                                                 \
            double target[axes];                                                                                      \
            for (int axis = 0; axis < axes; axis++)                                                                   \
                target[axis] = targets[axes * i + axis];                                                              \
            _Pragma("omp simd") for (long j = 0; j < count; j++)                                                      \
                matrix[i * count + j] = phi(square(axes, target, centres, count, j));                                 \
        }                                                                                                             \
    }

LOOPS(gaussian, 3)
LOOPS(multiquadric, 3)
LOOPS(thin_plate, 2)
LOOPS(thin_plate, 3)
LOOPS(cubic, 3)
LOOPS(wendland, 3)
LOOPS(lap_multiquadric, 3)
