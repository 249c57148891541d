using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is the affine map x = Matrix u + Offset that puts a shape in the world.</summary>
internal sealed class Placement
{
    private readonly Matrix<double> matrix;
    private readonly double[] offset;
    private readonly double[,] forward,
        backward;

    public Placement(Matrix<double> matrix, double[] offset)
    {
        this.matrix = matrix;
        this.offset = offset;
        forward = matrix.ToArray();
        backward = matrix.Inverse().ToArray();
        LeastStretch = matrix.Svd(computeVectors: false).S.Minimum();
    }

    /// <summary>Distances grow at least by this factor.</summary>
    public double LeastStretch { get; }

    public static Placement Of(double[] scales, double[] offset) =>
        new(Matrix<double>.Build.DenseOfDiagonalArray(scales), [.. offset]);

    public Placement Then(Placement next)
    {
        var moved = new double[offset.Length];
        next.ToWorld(offset, moved);
        return new(next.matrix * matrix, moved);
    }

    public void ToWorld(ReadOnlySpan<double> local, Span<double> x)
    {
        Direction(local, x);
        for (int i = 0; i < x.Length; i++)
        {
            x[i] += offset[i];
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Direction(ReadOnlySpan<double> local, Span<double> world)
    {
        for (int i = 0; i < world.Length; i++)
        {
            world[i] = 0;
            for (int j = 0; j < local.Length; j++)
            {
                world[i] += forward[i, j] * local[j];
            }
        }
    }

    /// <summary>Normals go by the inverse transpose. The result has length 1.</summary>
    [MethodImpl(Jit.Hot)]
    public void Normal(ReadOnlySpan<double> local, Span<double> normal)
    {
        double square = 0;
        for (int i = 0; i < normal.Length; i++)
        {
            normal[i] = 0;
            for (int j = 0; j < local.Length; j++)
            {
                normal[i] += backward[j, i] * local[j];
            }

            square += normal[i] * normal[i];
        }

        foreach (ref double component in normal)
        {
            component /= Math.Sqrt(square);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void ToLocal(ReadOnlySpan<double> x, Span<double> local)
    {
        for (int i = 0; i < local.Length; i++)
        {
            local[i] = 0;
            for (int j = 0; j < x.Length; j++)
            {
                local[i] += backward[i, j] * (x[j] - offset[j]);
            }
        }
    }

    /// <summary>Returns the box round a placed box.</summary>
    public (double[] Lower, double[] Upper) Enclose(double[] lower, double[] upper)
    {
        double[] Corner(Func<double, double, double> pick) =>
            [
                .. offset.Select(
                    (start, i) =>
                        start
                        + Enumerable
                            .Range(0, offset.Length)
                            .Sum(j => pick(forward[i, j] * lower[j], forward[i, j] * upper[j]))
                ),
            ];
        return (Corner(Math.Min), Corner(Math.Max));
    }
}
