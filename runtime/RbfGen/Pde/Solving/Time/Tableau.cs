using System.Numerics;

namespace RbfGen;

/// <summary>This is a Runge-Kutta method whose first stage is the old state, and whose last is the new one.</summary>
/// <param name="Rows">The weights of each later stage, the last being its own.</param>
/// <param name="Embedded">The weights of a solution of lower order.</param>
/// <param name="ErrorOrder">The power of the step in their difference.</param>
internal sealed record Tableau(double[][] Rows, double[] Embedded, int ErrorOrder)
{
    /// <summary>Dormand and Prince, "A family of embedded Runge-Kutta formulae", 1980.</summary>
    private static readonly Tableau Explicit = new(
        [
            [1.0 / 5, 0],
            [3.0 / 40, 9.0 / 40, 0],
            [44.0 / 45, -56.0 / 15, 32.0 / 9, 0],
            [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729, 0],
            [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656, 0],
            [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84, 0],
        ],
        [5179.0 / 57600, 0, 7571.0 / 16695, 393.0 / 640, -92097.0 / 339200, 187.0 / 2100, 1.0 / 40],
        5
    );

    /// <summary>
    /// The implicit half of ARK4(3)6L[2]SA: Kennedy and Carpenter, "Additive Runge-Kutta schemes for
    /// convection-diffusion-reaction equations", 2003.
    /// </summary>
    private static readonly Tableau Implicit = new(
        [
            [0.25, 0.25],
            [8611.0 / 62500, -1743.0 / 31250, 0.25],
            [5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108, 0.25],
            [15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768, 2285395.0 / 8070912, 0.25],
            [82889.0 / 524892, 0, 15625.0 / 83664, 69875.0 / 102672, -2260.0 / 8211, 0.25],
        ],
        [
            4586570599.0 / 29645900160,
            0,
            178811875.0 / 945068544,
            814220225.0 / 1159782912,
            -3700637.0 / 11593932,
            61727.0 / 225920,
        ],
        4
    );

    public bool IsExplicit => Rows[^1][^1] == 0;

    public static Tableau For(bool stiff) => stiff ? Implicit : Explicit;

    public static Tableau Theta(double theta) =>
        new(
            [
                [1 - theta, theta],
            ],
            [],
            0
        );

    /// <summary>Returns the factor by which a step multiplies the solution of y' = z y / step.</summary>
    public double Amplification(Complex z) =>
        Rows.Aggregate(new[] { Complex.One }, (stages, row) =>
            [
                .. stages,
                (1 + z * stages.Zip(row, (stage, weight) => stage * weight).Aggregate(Complex.Add)) / (1 - z * row[^1]),
            ]
        )[^1].Magnitude;
}
