namespace RbfGen;

/// <summary>These are the motions of a rigid body: a translation along each axis, and then the rotations.</summary>
internal static class RigidMotions
{
    public static int Count(int dimension) => dimension * (dimension + 1) / 2;

    /// <summary>Returns the displacement by one of them, at an offset from the centre of rotation.</summary>
    public static Vec At(int number, int dimension, Vec offset) =>
        number < dimension ? Vec.Axis(number) : Vec.Cross(Vec.Axis(dimension == 2 ? 2 : number - dimension), offset);
}
