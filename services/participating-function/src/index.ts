export { ParticipatingFunctionModule } from './participating-function.module';
