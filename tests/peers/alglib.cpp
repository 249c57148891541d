// ALGLIB's iterative fit with its defaults: thin-plate splines in the plane, and the linear kernel in space.
#include <interpolation.h>

static alglib::rbfmodel fitted;

// Each row holds a point and its value.
extern "C" void fit(long count, long axes, const double *rows)
{
    alglib::real_2d_array table;
    table.setcontent(count, axes + 1, rows);
    alglib::rbfcreate(axes, 1, fitted);
    alglib::rbfsetpoints(fitted, table);
    if (axes == 2)
        alglib::rbfsetalgothinplatespline(fitted);
    else
        alglib::rbfsetalgobiharmonic(fitted);
    alglib::rbfreport unused;
    alglib::rbfbuildmodel(fitted, unused);
}

extern "C" void evaluate(long count, long axes, const double *x, double *values)
{
    for (long i = 0; i < count; i++, x += axes)
        values[i] = axes == 2 ? alglib::rbfcalc2(fitted, x[0], x[1]) : alglib::rbfcalc3(fitted, x[0], x[1], x[2]);
}
