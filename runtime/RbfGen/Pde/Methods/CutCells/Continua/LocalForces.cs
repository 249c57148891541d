namespace RbfGen;

/// <summary>This class lists the terms of the supports and loads that act at points and on lines.</summary>
internal sealed class LocalForces(PosedProblem problem, Continuum body, CellTerms terms)
{
    /// <summary>
    /// A support is a spring this many times as stiff as a spacing's cube of the material. At 1000 multigrid stalls.
    /// </summary>
    private const double SupportStiffness = 100;

    /// <summary>
    /// A place may lie this share of a spacing outside the cells, since they only approximate a curved face.
    /// </summary>
    private const double Outside = 0.25;

    private readonly CutCells mesh = terms.Shapes.Mesh;

    public IEnumerable<Integrand> Integrands() => [.. problem.Supports.SelectMany(Of), .. problem.Loads.SelectMany(Of)];

    /// <summary>stiffness (a . u) (a . v)</summary>
    private IEnumerable<Integrand> Of(Support support)
    {
        string what = $"The support '{support.Name}'";
        CellSamples samples = terms.Sampled(
            Along(support.Path, what).Select(run => run with { Names = [support.Name] })
        );
        double Stiffness(CellSamples.Run run)
        {
            double spacing = mesh.Cells[run.Cell].Spacing;
            double ofCube =
                body.Stiffness(Interfaces.PointIn(mesh, run.Cell)) * mesh.SpacingCube(run.Cell) / (spacing * spacing);
            return SupportStiffness * ofCube / (support.Path.Length == 1 ? 1 : spacing);
        }

        foreach (Op held in support.Held)
        {
            if (held.Terms.Any(term => !body.Components.Contains(term.Derivative.Subject.Field)))
            {
                throw new InputException($"{what} holds {held}. Give one of {string.Join(", ", body.Components)}.");
            }

            double squaredLength = held.Terms.Sum(term => term.Constant * term.Constant);
            foreach (OpTerm term in held.Terms)
            {
                yield return new(new(support.Name, held, null), samples, Op.Of(term.Derivative))
                {
                    IsOutflow = true,
                    Scales = samples.ByPoint(run => Stiffness(run) * term.Constant / squaredLength),
                };
            }
        }
    }

    private IEnumerable<Integrand> Of(Load load)
    {
        List<CellSamples.Run> runs = Along(load.Path, "A load");
        CellSamples samples = terms.Sampled(load.Path is [var place] ? PointLoads.At(place, mesh) : runs);
        double Ring(Point p) => problem.IsAxisymmetric && load.Path.Length > 1 ? Math.Tau * p.X : 1;

        return body.Components.Select(
            (component, i) =>
                new Integrand(
                    body.Rest[i] with
                    {
                        Op = new([]),
                        Data = p => load.Force[i] * Ring(p),
                    },
                    samples,
                    Op.Field(component)
                )
                {
                    Place = load.Path is [var only] ? only : null,
                }
        );
    }

    /// <summary>Returns a point with the weight 1, or two Gauss points on each half spacing of a line.</summary>
    private List<CellSamples.Run> Along(Vec[] path, string what)
    {
        CellSamples.Run At(Vec x, double weight) => new(CellOf(x, what), [new RulePoint(x, weight)]);

        List<CellSamples.Run> runs = path is [var only] ? [At(only, 1)] : [];
        foreach ((Vec from, Vec to) in path.Zip(path.Skip(1)))
        {
            double length = (to - from).Length;
            for (double done = 0; done < length; )
            {
                Vec Place(double distance) => from + (to - from) * (distance / length);

                double end = Math.Min(length, done + mesh.Cells[CellOf(Place(done), what)].Spacing / 2);
                double half = (end - done) / 2;
                runs.Add(At(Place(done + half * (1 - 1 / Math.Sqrt(3))), half));
                runs.Add(At(Place(done + half * (1 + 1 / Math.Sqrt(3))), half));
                done = end;
            }
        }

        return runs;
    }

    private int CellOf(Vec x, string what)
    {
        int cell = mesh.Locator.Find(x);
        if (mesh.Cells[cell].Distance(x) > Outside * mesh.Cells[cell].Spacing)
        {
            throw new InputException(
                $"{what} is outside the body at {x.ToString(mesh.Dimension)}. Move it, or give a curved line more corners."
            );
        }

        return cell;
    }
}
