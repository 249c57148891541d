namespace RbfGen;

/// <summary>This part holds the operators of heat conduction, and of any other diffusion.</summary>
public sealed partial class Op
{
    /// <summary>
    /// Gets k du/dn on the boundary, where n is the outward normal: the heat that enters a unit of area. The k is that
    /// of the equation's Diffusion, or else the coefficients of its second derivatives.
    /// </summary>
    public static Op Flux { get; } = Of(new(0, []) { IsFlux = true });

    /// <summary>Returns div(k grad u).</summary>
    /// <param name="k">The conductivity, wherever no other is given.</param>
    /// <param name="materials">Those of materials that <see cref="Domain"/>.WithMaterial has named.</param>
    public static Op Diffusion(Conductivity k, params (string Material, Conductivity K)[] materials)
    {
        ArgumentNullException.ThrowIfNull(k);
        Dictionary<string, Conductivity> named = [];
        foreach ((string material, Conductivity own) in materials)
        {
            Require.NotBlank(material, nameof(materials));
            if (!named.TryAdd(material, own ?? throw new ArgumentNullException(nameof(materials))))
            {
                throw new InputException($"The material '{material}' has two conductivities. Give it one.");
            }
        }

        return Of(new(0, []) { Law = new(k, named) });
    }

    /// <inheritdoc cref="Diffusion(Conductivity, ValueTuple{string, Conductivity}[])"/>
    public static Op Diffusion(double k, params (string Material, double K)[] materials) =>
        Diffusion(Conductivity.Of(k), [.. materials.Select(given => (given.Material, Conductivity.Of(given.K)))]);

    /// <inheritdoc cref="Diffusion(Conductivity, ValueTuple{string, Conductivity}[])"/>
    public static Op Diffusion(Func<Point, double> k, params (string Material, Conductivity K)[] materials) =>
        Diffusion(Conductivity.Of(k), materials);

    /// <summary>
    /// Returns emissivity * 5.670374419e-8 * (u^4 - ambient^4): the watts that a square metre radiates. Add it to
    /// <see cref="Flux"/> in a condition. Temperatures must be in kelvins.
    /// </summary>
    public static Op Radiation(double emissivity, double ambient)
    {
        if (!(emissivity is > 0 and <= 1 && ambient >= 0 && double.IsFinite(ambient)))
        {
            throw new InputException("Give an emissivity above 0 and up to 1, and an ambient temperature in kelvins.");
        }

        return new Radiated(emissivity, ambient);
    }

    [NonlinearOperator]
    private readonly partial record struct Radiated(double Emissivity, double Ambient)
    {
        private const double StefanBoltzmann = 5.670374419e-8;

        // With its sign, the fourth power rises everywhere, so no negative temperature is a solution.
        double Apply(Field u) =>
            Emissivity * StefanBoltzmann * (Math.Abs(u.Value) * Math.Pow(u.Value, 3) - Math.Pow(Ambient, 4));
    }
}
