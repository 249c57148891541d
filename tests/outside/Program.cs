using RbfGen;

// A user's program, which .ci/embed builds outside the checkout. The expected values are mpmath's, to 17 digits.
var centre = PointSet.FromRows(new double[,] { { 0, 0 } });
var targets = PointSet.FromRows(new double[,] { { 0, 0 }, { 0.3, -0.4 } });
(Op Op, double[] Expected)[] cases =
[
    (Op.Identity, [1.0, 0.6649966577360362]),
    (Op.D(1, 0), [0.0, -0.713111347282]),
    (Op.D(0, 1), [0.0, 0.9508151297093335]),
    (Op.D(1, 1), [0.0, -0.5501489055339235]),
    (Op.Laplacian, [-6.0, -3.607932095350993]),
];
double worst = cases.Max(each =>
    new Sinc(3).Sum(each.Op, targets, centre, [1]).Zip(each.Expected, (a, b) => Math.Abs(a - b)).Max() / each.Expected.Max(Math.Abs));
Console.WriteLine(FormattableString.Invariant($"largest relative error: {worst:e1}"));
return worst < 1e-13 ? 0 : 1;

[RadialKernel]
internal readonly partial record struct Sinc(double K)
{
    double Phi(double r) => Math.Sin(K * r) / (K * r);
}
