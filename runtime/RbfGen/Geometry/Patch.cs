namespace RbfGen;

/// <summary>This is a map from parameters to a point.</summary>
internal delegate void PointMap(ReadOnlySpan<double> u, Span<double> x);

/// <summary>This is a vector along the outward normal, from the parameters or from their point.</summary>
internal delegate void NormalMap(ReadOnlySpan<double> u, ReadOnlySpan<double> x, Span<double> normal);

/// <summary>This is a sharp part of a patch's border.</summary>
/// <param name="At">For each parameter: 0, 1, or NaN where it is free. With none free, it is a corner.</param>
/// <param name="Angle">
/// How sharp it is, in radians. Of two corners that are too close, the sharper gets the node.
/// </param>
internal sealed record Feature(double[] At, double Angle = Math.PI / 2)
{
    public int Free => At.Count(double.IsNaN);
}

/// <summary>This is a smooth piece of a shape's boundary: a map from the unit cube of one dimension less.</summary>
/// <param name="Map">The point, in the shape's own coordinates.</param>
/// <param name="Normal">The outward direction, in the same coordinates.</param>
/// <param name="Face">The name that the shape gives it, if any.</param>
internal sealed record Patch(PointMap Map, NormalMap Normal, string? Face = null)
{
    public Feature[] Features { get; init; } = [];

    public bool IsRectangle { get; init; }

    /// <summary>Tells whether it is a triangle: a square whose side u = 0 is collapsed into a corner.</summary>
    public bool IsTriangle { get; init; }

    /// <summary>Tells whether its solid lies on both of its sides.</summary>
    public bool IsSlit { get; init; }

    /// <summary>Gets the name that its file gives it, which it has beside all others.</summary>
    public string? Group { get; init; }

    /// <summary>
    /// Gets the number of parts that each parameter is cut into before its shape is judged, so that no wiggle is
    /// missed.
    /// </summary>
    public int Parts { get; init; } = 1;

    /// <summary>
    /// Returns the parameters of a place. Places are the parameters themselves, except on a triangle, whose corners are
    /// the places (0, 0), (1, 0) and (1, 1), so that straight lines stay straight.
    /// </summary>
    public double[] Parameters(Vec place, int count) =>
        IsTriangle ? [place.X, place.X > 0 ? Math.Min(1, place.Y / place.X) : 0] : place.ToArray(count);
}
