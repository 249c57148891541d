namespace RbfGen;

/// <summary>
/// This class finds the surface at one point of a cloud: where it lies without the noise, and its normal up to the
/// sign.
/// </summary>
internal sealed class SurfaceProbe(Cloud cloud, Grain grain)
{
    /// <summary>
    /// A point is an outlier if it is off its neighbours' patch by this many of their misfits, and by this share of the
    /// patch's radius.
    /// </summary>
    private const double Deviations = 4,
        LeastHeight = 0.15;

    /// <summary>
    /// A patch whose misfit passes this share of its radius, beyond the noise, spans a sharp bend or a thin part.
    /// </summary>
    private const double Bent = 0.04;

    public Sample At(int point, KdTree.Search search)
    {
        Vec place = cloud.Points[point];
        Vec[] near = grain.Around(cloud, point, search);
        HeightPatch patch = WithoutOutliers(place, near);
        bool isClear = patch.Misfit < Bent * patch.Radius + 2 * grain.Noise;
        double height = Math.Abs(patch.HeightOf(place));
        bool isOutlier = isClear && height > Deviations * patch.Misfit && height > LeastHeight * patch.Radius;
        if (isClear)
        {
            return new(point, grain.Noise > 0 ? patch.Foot(place) : place, patch.NormalAt(place), isClear, isOutlier);
        }

        var sheet = OwnSheet.Of(place, near);
        return new(point, place, sheet.Normal, IsClear: sheet.Misfit < Grain.Crisp * patch.Misfit, IsOutlier: false);
    }

    private HeightPatch WithoutOutliers(Vec place, Vec[] near)
    {
        Vec normal = Scatter.Of(near).Normal;
        var patch = new HeightPatch(place, normal, near, 2);
        if (grain.Noise == 0)
        {
            return patch;
        }

        double limit = Math.Max(Deviations * grain.Noise, 2 * patch.Misfit);
        Vec[] sound = Array.FindAll(near, other => Math.Abs(patch.HeightOf(other)) < limit);
        return sound.Length == near.Length || sound.Length < Cloud.Fewest ? patch : new(place, normal, sound, 2);
    }
}

/// <summary>This is the surface at one point of a cloud.</summary>
/// <param name="Point">The point.</param>
/// <param name="Place">Its place on the surface.</param>
/// <param name="Normal">The unit normal, with either sign.</param>
/// <param name="IsClear">Whether the neighbours lie on one smooth sheet, so that the normal is sure.</param>
/// <param name="IsOutlier">Whether the point lies off that sheet.</param>
internal readonly record struct Sample(int Point, Vec Place, Vec Normal, bool IsClear, bool IsOutlier);
