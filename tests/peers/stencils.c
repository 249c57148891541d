// Laplacian weights of the kernel r^3 with a polynomial, for one stencil in each lane of a vector.
// With P = Q R, Cholesky's method solves Q' A Q on the null space of P'. Sizes are constants, and nothing is checked.
#include <math.h>

#ifdef __AVX512F__
#define WIDTH 8
#else
#define WIDTH 4
#endif

// Both cases have ten monomials: degree 3 in the plane, and degree 2 in space.
#define TERMS 10
#define MOST 50
#define KERNEL static inline __attribute__((always_inline))

typedef double lanes __attribute__((vector_size(8 * WIDTH)));

// The lower triangle of a symmetric matrix is stored row after row.
KERNEL lanes *row(lanes *matrix, int i) { return matrix + i * (i + 1) / 2; }

KERNEL void take_root(lanes *x)
{
#pragma omp simd
    for (int lane = 0; lane < WIDTH; lane++)
        (*x)[lane] = sqrt((*x)[lane]);
}

// x -= v (v . x), over the entries from `first` on.
KERNEL void mirror(const lanes *v, lanes *x, int first, int size)
{
    lanes along = {0};
    for (int i = first; i < size; i++)
        along += v[i] * x[i];
    for (int i = first; i < size; i++)
        x[i] -= along * v[i];
}

// Replaces the monomials by Householder's vectors, and solves R' u = moments for the first entries of the weights.
KERNEL void factor_polynomials(int size, lanes p[][MOST], const double *moments, lanes *weights)
{
    for (int k = 0; k < TERMS; k++) {
        lanes length = {0}, known = {0};
        for (int i = k; i < size; i++)
            length += p[k][i] * p[k][i];
        take_root(&length);
        for (int lane = 0; lane < WIDTH; lane++)
            length[lane] = copysign(length[lane], p[k][k][lane]);
        for (int i = 0; i < k; i++)
            known += p[k][i] * weights[i];
        weights[k] = (known - moments[k]) / length;

        p[k][k] += length;
        lanes norm = length * p[k][k];
        take_root(&norm);
        lanes inverse = 1 / norm;
        for (int i = k; i < size; i++)
            p[k][i] *= inverse;
        for (int later = k + 1; later < TERMS; later++)
            mirror(p[k], p[later], k, size);
    }
}

// A = H A H for H = I - v v', on the rows and columns from k on.
KERNEL void rotate(int size, lanes *matrix, const lanes *v, int k)
{
    lanes image[MOST], along = {0};
    for (int i = k; i < size; i++) {
        const lanes *entries = row(matrix, i);
        lanes sum = entries[i] * v[i];
        for (int j = k; j < i; j++) {
            sum += entries[j] * v[j];
            image[j] += entries[j] * v[i];
        }
        image[i] = sum;
    }
    for (int i = k; i < size; i++)
        along += image[i] * v[i];
    for (int i = k; i < size; i++)
        image[i] -= along / 2 * v[i];
    for (int i = k; i < size; i++) {
        lanes *entries = row(matrix, i), own = v[i], own_image = image[i];
        for (int j = k; j <= i; j++)
            entries[j] -= own * image[j] + own_image * v[j];
    }
}

// Cholesky's method on the null space, in tiles of two rows by two columns. The diagonal is kept as reciprocals.
KERNEL void factor(int size, lanes *matrix)
{
    for (int i = TERMS; i < size; i += 2) {
        lanes *upper = row(matrix, i), *lower = row(matrix, i + 1);
        for (int j = TERMS; j <= i; j += 2) {
            const lanes *left = row(matrix, j), *right = row(matrix, j + 1);
            lanes a = upper[j], b = upper[j + 1], c = lower[j], d = lower[j + 1];
            for (int k = TERMS; k < j; k++) {
                a -= upper[k] * left[k];
                b -= upper[k] * right[k];
                c -= lower[k] * left[k];
                d -= lower[k] * right[k];
            }
            if (j < i) {
                upper[j] = a *= left[j];
                lower[j] = c *= left[j];
                upper[j + 1] = (b - a * right[j]) * right[j + 1];
                lower[j + 1] = (d - c * right[j]) * right[j + 1];
            } else {
                take_root(&a);
                upper[i] = 1 / a;
                lower[i] = c *= upper[i];
                d -= c * c;
                take_root(&d);
                lower[i + 1] = 1 / d;
            }
        }
    }
}

KERNEL void substitute(int size, lanes *matrix, const lanes *right, lanes *weights)
{
    for (int i = TERMS; i < size; i++) {
        lanes rest = right[i];
        for (int j = 0; j < i; j++)
            rest -= row(matrix, i)[j] * weights[j];
        weights[i] = rest * row(matrix, i)[i];
    }
    for (int i = size - 1; i >= TERMS; i--) {
        lanes own = weights[i] *= row(matrix, i)[i];
        for (int j = TERMS; j < i; j++)
            weights[j] -= row(matrix, i)[j] * own;
    }
}

// The first node of a stencil is its centre, and the last is the farthest.
KERNEL void solve(int axes, int size, const double *points, const long *stencils, const long *exponents,
                  const double *moments, double *result)
{
    lanes x[MOST][3], p[TERMS][MOST], matrix[MOST * (MOST + 1) / 2], right[MOST], weights[MOST], reach = {0};
    for (int lane = 0; lane < WIDTH; lane++) {
        const long *nodes = stencils + lane * size;
        for (int i = 0; i < size; i++)
            for (int axis = 0; axis < axes; axis++)
                x[i][axis][lane] = points[nodes[i] * axes + axis] - points[nodes[0] * axes + axis];
    }
    for (int axis = 0; axis < axes; axis++)
        reach += x[size - 1][axis] * x[size - 1][axis];
    take_root(&reach);
    lanes scale = 1 / reach;

    for (int i = 0; i < size; i++) {
        for (int axis = 0; axis < axes; axis++)
            x[i][axis] *= scale;
        for (int j = 0; j <= i; j++) {
            lanes s = {0};
            for (int axis = 0; axis < axes; axis++)
                s += (x[i][axis] - x[j][axis]) * (x[i][axis] - x[j][axis]);
            lanes r = s;
            take_root(&r);
            row(matrix, i)[j] = r * s;
            if (j == 0)
                right[i] = 3.0 * (axes + 1) * r; // the Laplacian of r^3
        }
    }
    for (int k = 0; k < TERMS; k++) {
        for (int i = 0; i < size; i++)
            p[k][i] = (lanes){0} + 1;
        for (int axis = 0; axis < axes; axis++)
            for (long power = 0; power < exponents[k * axes + axis]; power++)
                for (int i = 0; i < size; i++)
                    p[k][i] *= x[i][axis];
    }

    factor_polynomials(size, p, moments, weights);
    for (int k = 0; k < TERMS; k++) {
        rotate(size, matrix, p[k], k);
        mirror(p[k], right, k, size);

        // Weight k is known, so its column moves to the right-hand side before later rotations would need it.
        for (int i = k + 1; i < size; i++) {
            right[i] -= row(matrix, i)[k] * weights[k];
            row(matrix, i)[k] = (lanes){0};
        }
    }
    factor(size, matrix);
    substitute(size, matrix, right, weights);
    for (int k = TERMS - 1; k >= 0; k--)
        mirror(p[k], weights, k, size);

    for (int i = 0; i < size; i++) {
        lanes weight = weights[i] * scale * scale;
        for (int lane = 0; lane < WIDTH; lane++)
            result[lane * size + i] = weight[lane];
    }
}

// The count is a multiple of 8. Stencils have 30 nodes in the plane, and 50 in space.
void laplacian_weights(long axes, long count, const double *points, const long *stencils, const long *exponents,
                       const double *moments, double *result)
{
#pragma omp parallel for
    for (long i = 0; i < count; i += WIDTH) {
        if (axes == 2)
            solve(2, 30, points, stencils + 30 * i, exponents, moments, result + 30 * i);
        else
            solve(3, 50, points, stencils + 50 * i, exponents, moments, result + 50 * i);
    }
}
