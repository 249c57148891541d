namespace RbfGen;

/// <summary>
/// These are the products of line bases that do not vanish at a point. The first axis varies fastest.
/// </summary>
internal sealed class TensorTable
{
    private readonly double[][][] series;

    /// <param name="axes">The bases.</param>
    /// <param name="expand">For an axis, the point's span and the Taylor coefficients there.</param>
    [MethodImpl(Jit.Hot)]
    public TensorTable(IReadOnlyList<ILineBasis> axes, Func<int, (int Span, double[][] Series)> expand)
    {
        series = new double[axes.Count][][];
        Functions = [0];
        for (int axis = 0, stride = 1; axis < axes.Count; stride *= axes[axis++].Count)
        {
            (int span, series[axis]) = expand(axis);
            (int first, int count) = axes[axis].Active(span);
            int[] inner = Functions;
            Functions = new int[inner.Length * count];
            for (int k = 0; k < Functions.Length; k++)
            {
                Functions[k] = inner[k % inner.Length] + (first + k / inner.Length) * stride;
            }
        }
    }

    public int[] Functions { get; }

    /// <summary>Returns one Taylor coefficient of each.</summary>
    [MethodImpl(Jit.Hot)]
    public double[] Term(int[] powers)
    {
        double[] values = series[0][powers[0]];
        for (int axis = 1; axis < series.Length; axis++)
        {
            double[] inner = values;
            double[] factors = series[axis][powers[axis]];
            values = new double[inner.Length * factors.Length];
            for (int j = 0; j < factors.Length; j++)
            {
                System.Numerics.Tensors.TensorPrimitives.Multiply(inner, factors[j], values.AsSpan(j * inner.Length));
            }
        }

        return values;
    }
}
