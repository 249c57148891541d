using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// These are the functions phi_k(Z) = sum of Z^j / (j + k)! for k = 0 to 3, by scaling and squaring. phi_0 is the
/// exponential.
/// </summary>
internal static class MatrixExponential
{
    /// <summary>Enough for double precision where the norm is at most 1/2.</summary>
    private const int Terms = 12;

    /// <summary>Returns the four functions of Z / 2, and of Z.</summary>
    public static (Matrix<double>[] Half, Matrix<double>[] Whole) Of(Matrix<double> z, CancellationToken cancellation)
    {
        int doublings = (int)Math.Max(1, Math.Ceiling(Math.Log2(2 * z.L1Norm())));
        Matrix<double> small = z * Math.ScaleB(1, -doublings);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(z.RowCount);
        Matrix<double> horner = identity / SpecialFunctions.Factorial(Terms + 3);
        Matrix<double> Times(Matrix<double> a, Matrix<double> b)
        {
            cancellation.ThrowIfCancellationRequested();
            return DenseAlgebra.Multiply(a, b);
        }

        Matrix<double>[] whole = new Matrix<double>[4];
        Matrix<double>[] half = whole;
        for (int k = Terms + 2; k >= 0; k--)
        {
            horner = Times(small, horner) + identity / SpecialFunctions.Factorial(k);
            whole[Math.Min(k, 3)] = horner;
        }

        for (int i = 0; i < doublings && double.IsFinite(whole[3].L1Norm() + whole[0].L1Norm()); i++)
        {
            // phi_k(2Z) = (phi_0 phi_k + the sum of phi_j / (k - j)! over j = 1 to k) / 2^k.
            half = whole;
            whole = new Matrix<double>[4];
            for (int k = 0; k < 4; k++)
            {
                Matrix<double> sum = Times(half[0], half[k]);
                for (int j = 1; j <= k; j++)
                {
                    sum += half[j] / SpecialFunctions.Factorial(k - j);
                }

                whole[k] = sum / (1 << k);
            }
        }

        return (half, whole);
    }
}
