namespace RbfGen;

/// <summary>This is a vector in space, or in the plane with Z = 0.</summary>
internal readonly record struct Vec(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(Dot(this, this));

    public Vec Unit => this * (1 / Length);

    public double Largest => Math.Max(X, Math.Max(Y, Z));

    /// <summary>Gets the first axis of the largest component.</summary>
    public int LargestAxis => ((ReadOnlySpan<double>)[X, Y, Z]).IndexOf(Largest);

    public double this[int axis]
    {
        get
        {
            if (axis == 0)
            {
                return X;
            }

            return axis == 1 ? Y : Z;
        }
    }

    public static Vec Of(ReadOnlySpan<double> x) => new(x[0], x.Length > 1 ? x[1] : 0, x.Length > 2 ? x[2] : 0);

    /// <summary>Returns the unit vector along an axis.</summary>
    public static Vec Axis(int axis) => default(Vec).With(axis, 1);

    public static PointSet Points(Vec[] points, int dimension) =>
        new(points.Length, dimension, [MethodImpl(Jit.Hot)] (values, axis) =>
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = points[i][axis];
            }
        });

    [MethodImpl(Jit.Inline)]
    public static Vec operator +(Vec a, Vec b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Jit.Inline)]
    public static Vec operator -(Vec a, Vec b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Jit.Inline)]
    public static Vec operator *(Vec a, double factor) => new(a.X * factor, a.Y * factor, a.Z * factor);

    [MethodImpl(Jit.Inline)]
    public static double Dot(Vec a, Vec b) => a.X * b.X + a.Y * b.Y + a.Z * b.Z;

    [MethodImpl(Jit.Inline)]
    public static Vec Cross(Vec a, Vec b) => new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    [MethodImpl(Jit.Inline)]
    public static Vec Min(Vec a, Vec b) =>
        new(double.MinNative(a.X, b.X), double.MinNative(a.Y, b.Y), double.MinNative(a.Z, b.Z));

    [MethodImpl(Jit.Inline)]
    public static Vec Max(Vec a, Vec b) =>
        new(double.MaxNative(a.X, b.X), double.MaxNative(a.Y, b.Y), double.MaxNative(a.Z, b.Z));

    /// <summary>Returns the angle between two directions, in radians.</summary>
    public static double Angle(Vec a, Vec b) => Math.Atan2(Cross(a, b).Length, Dot(a, b));

    public Vec With(int axis, double value) => new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Z);

    public double[] ToArray(int dimension) => ((ReadOnlySpan<double>)[X, Y, Z])[..dimension].ToArray();

    public void CopyTo(Span<double> x) => ((ReadOnlySpan<double>)[X, Y, Z])[..x.Length].CopyTo(x);

    public string ToString(int dimension) =>
        dimension == 2
            ? FormattableString.Invariant($"({X:G7}, {Y:G7})")
            : FormattableString.Invariant($"({X:G7}, {Y:G7}, {Z:G7})");
}
