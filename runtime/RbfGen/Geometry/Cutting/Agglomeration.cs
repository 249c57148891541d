namespace RbfGen;

/// <summary>This is a polygon that a fragment shares with another, or that bounds the domain.</summary>
/// <param name="Corners">The polygon.</param>
/// <param name="Normal">The normal, out of the first fragment.</param>
/// <param name="First">That fragment's number.</param>
/// <param name="Second">The other's, or -1 on the boundary.</param>
/// <param name="Sag">The most that the facets round it depart from their surfaces.</param>
internal sealed record Contact(Vec[] Corners, Vec Normal, int First, int Second, double Sag)
{
    public double Area { get; } = Polytope.Measure(Corners);
}

/// <summary>
/// This class gathers fragments into cells. A cell starts as a connected piece of one material in one box, so the two
/// sides of a gap never share one. A piece that is thin against a neighbour then joins it, since a sliver would be very
/// stiff.
/// </summary>
internal sealed class Agglomeration
{
    /// <summary>A piece joins a neighbour if its volume over their common area is below this share of a box.</summary>
    private const double Thinnest = 0.25;

    /// <summary>
    /// Surfaces that were meant to coincide leave films of the wrong material. A film is thinner than this share of the
    /// domain, which covers single precision, or than twice the facets' sag.
    /// </summary>
    private const double Film = 1e-6;

    /// <summary>A contact or a lone piece below this share of a box's side or volume is rounding.</summary>
    private const double Speck = 1e-12;

    private readonly List<Fragment> fragments;
    private readonly int[] leaders;
    private readonly double[] volumes;
    private readonly List<Contact>[] contacts;

    private Agglomeration(List<Fragment> fragments, double[] volumes)
    {
        this.fragments = fragments;
        this.volumes = [.. volumes];
        leaders = [.. Enumerable.Range(0, fragments.Count)];
        contacts = [.. fragments.Select(_ => new List<Contact>())];
    }

    /// <summary>Returns the cell of each fragment, or -1 for a speck; and the fragment that leads each cell.</summary>
    public static (int[] Cells, int[] Leaders) Of(
        List<Fragment> fragments,
        double[] volumes,
        IEnumerable<Contact> contacts,
        Domain domain,
        double boxSize
    )
    {
        var groups = new Agglomeration(fragments, volumes);
        double Box(int fragment, int power) => Math.Pow(boxSize * fragments[fragment].Box.Spacing, power);

        groups.Connect(
            contacts.Where(contact =>
                contact.Second >= 0 && contact.Area > Speck * Box(contact.First, domain.Dimension - 1)
            )
        );
        groups.JoinThin(ofSameMaterial: true, piece => Thinnest * Box(piece, 1));
        groups.JoinThin(ofSameMaterial: false, piece => Math.Max(Film * domain.Size, 2 * fragments[piece].Box.Sag));

        // Facets that do not quite meet may leave flakes that are thinner than their sag, and that nothing has taken.
        double LeastVolume(int piece) =>
            Math.Max(Speck * Box(piece, 1), fragments[piece].Box.Sag / 2) * Box(piece, domain.Dimension - 1);

        int[] kept = [.. groups.Pieces.Where(piece => groups.volumes[piece] > LeastVolume(piece))];
        int CellOf(int fragment) => Math.Max(-1, Array.BinarySearch(kept, groups.LeaderOf(fragment)));
        return ([.. Enumerable.Range(0, fragments.Count).Select(CellOf)], kept);
    }

    private IEnumerable<int> Pieces => Enumerable.Range(0, leaders.Length).Where(i => leaders[i] == i);

    private void Connect(IEnumerable<Contact> all)
    {
        foreach (Contact contact in all)
        {
            Fragment first = fragments[contact.First];
            Fragment second = fragments[contact.Second];
            if (first.Box == second.Box && first.Material == second.Material)
            {
                Join(LeaderOf(contact.Second), LeaderOf(contact.First));
            }
            else
            {
                contacts[LeaderOf(contact.First)].Add(contact);
                contacts[LeaderOf(contact.Second)].Add(contact);
            }
        }
    }

    /// <summary>Joins each piece that is too thin to the neighbour with which it shares most, smallest first.</summary>
    private void JoinThin(bool ofSameMaterial, Func<int, double> leastThickness)
    {
        Dictionary<int, double> areas = [];
        foreach (int piece in Pieces.OrderBy(piece => volumes[piece]))
        {
            areas.Clear();
            foreach (Contact contact in contacts[piece])
            {
                int other = LeaderOf(contact.First) == piece ? LeaderOf(contact.Second) : LeaderOf(contact.First);
                if (other != piece && (fragments[other].Material == fragments[piece].Material) == ofSameMaterial)
                {
                    areas[other] = areas.GetValueOrDefault(other) + contact.Area;
                }
            }

            if (areas.Count > 0 && volumes[piece] < leastThickness(piece) * areas.Values.Max())
            {
                Join(piece, areas.MaxBy(neighbour => neighbour.Value).Key);
            }
        }
    }

    private void Join(int piece, int leader)
    {
        if (piece == leader)
        {
            return;
        }

        leaders[piece] = leader;
        volumes[leader] += volumes[piece];
        contacts[leader].AddRange(contacts[piece]);
        contacts[piece].Clear();
    }

    private int LeaderOf(int fragment)
    {
        while (leaders[fragment] != fragment)
        {
            leaders[fragment] = leaders[leaders[fragment]];
            fragment = leaders[fragment];
        }

        return fragment;
    }
}
